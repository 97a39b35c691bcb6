#include "suites/clamp/patch.hpp"

#include <fmt/format.h>

#include <cmath>

#include "abi/guards/call_site.hpp"
#include "abi/host/noise.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using role = abi::quantity::role;

} // namespace

patch::patch(subject& s, layout sites, const patch_options& options):
    subject_(s), options_(options),
    fixture_(s.mechanism(), placement_of(s, sites, options.coalesce), s.species(), options.fixture),
    audit_(s, fixture_), history_{fixture_.quantities(),
                                  std::vector<double>(fixture_.quantities().size()),
                                  std::move(sites),
                                  {}} {
    history_.is_coalesced = options.coalesce && s.info().coalesces();
    for (const auto& at: history_.layout.sites) voltages_.push_back(at.membrane.voltage);
}

void patch::initialise() {
    step_ = -1;
    history_.inputs.clear();
    fixture_.set_dt(0);
    std::ranges::fill(fixture_.shared().time, 0);
    for (std::size_t k = 0; k < width(); ++k) voltages_[k] = site_of(k).membrane.voltage;
    call(callback::init_mechanism);
    history_.frames.pop_back(); // the second call may mend what the first leaves unset
    if (subject_.info().receives(callback::write_ions)) call(callback::write_ions);
    call(callback::init_mechanism);
}

void patch::prepare_step(int number, double dt_ms) {
    step_ = number;
    fixture_.set_dt(dt_ms);
    std::ranges::fill(fixture_.shared().time, number * usual_dt);
    for (std::size_t k = 0; k < width(); ++k) prepare_site(k, number);
    history_.inputs.push_back({dt_ms, voltages_});
}

void patch::prepare_site(std::size_t k, int number) {
    constexpr double jump = 0.381966; // of the voltage range: the golden section, which never repeats
    const auto range = subject_.settings().voltage;
    const auto key = static_cast<std::uint64_t>(number);
    const auto& at = site_of(k);
    const double span = range.high - range.low;
    voltages_[k] = at.membrane.voltage;
    if (number > 0) voltages_[k] = range.low + std::fmod(voltages_[k] - range.low + number * jump * span, span);
    for (std::size_t r = 0; r < subject_.info().random_variables.size(); ++r) {
        fixture_.pack().noise(r)[k] = abi::draw_noise({subject_.settings().seed, 0, r, key, 0, at.id})[0];
    }
    const auto spikes = fixture_.time_since_spike(k);
    for (std::size_t d = 0; d < spikes.size(); ++d) {
        const bool fired = (at.membrane.id + key + 2 * d) % 5 < 2 + d % 2;
        spikes[d] = fired ? usual_dt * subject_.uniform("spike", at.membrane.id, key * spikes.size() + d) : -1;
    }
}

// None, one or two for each instance, in turn. The two are in ascending order, which every release keeps.
std::vector<abi::event> patch::usual_events() const {
    std::vector<abi::event> events;
    for (std::uint32_t k = 0; k < width(); ++k) {
        const auto id = history_.layout.sites[k].id;
        const auto weight = static_cast<float>(1 + std::floor(8 * subject_.uniform("event", id, step_))) / 16;
        const auto count = (id + step_ + 1) % 3;
        for (std::size_t n = 1; n <= count; ++n) events.push_back({k, weight * static_cast<float>(n)});
    }
    return events;
}

void patch::deliver(const std::vector<abi::event>& events, abi::bystanders others) {
    fixture_.pack().events().stage(events, others);
    if (!history_.inputs.empty()) std::ranges::copy(events, std::back_inserter(history_.inputs.back().events));
    call(callback::apply_events);
}

void patch::take_step(const std::vector<abi::event>& events) {
    const auto& info = subject_.info();
    if (info.receives(callback::apply_events)) {
        if (!events.empty() || subject_.host().has_domain_clocks) {
            deliver(events);
        }
        else {
            // Arbor skips the call. The frame stays, so that traces line up.
            impose(callback::apply_events);
            record(callback::apply_events);
        }
    }
    for (auto which:
         {callback::compute_currents, callback::advance_state, callback::write_ions, callback::post_event}) {
        if (info.receives(which)) call(which);
    }
}

void patch::take_steps(int first, int count) {
    for (int number = first; number < first + count; ++number) {
        prepare_step(number);
        take_step(usual_events());
    }
}

const trace& patch::run(int steps) {
    initialise();
    take_steps(0, steps);
    return history_;
}

void patch::call(callback which) {
    impose(which);
    abi::note_conditions(history_.layout.description);
    audit_.before();
    if (around_call) around_call(which, [&] { fixture_.pack().call(which); });
    else fixture_.pack().call(which);
    const auto breaches = audit_.after(which);
    record(which);
    for (const auto& found: breaches)
        subject_.note_breach(found.owner, found.about, [&] { return report(found, which); });
}

outcome patch::report(const audit::breach& found, callback which) const {
    auto under = conditions_at(subject_, history_, {history_.frames.size() - 1, 0, 0}, true);
    const auto breach =
        fail({{found.array, "", which}, claim::untouched, std::nan(""), {}, std::move(under)},
             fmt::format("{} {}.\nIt was called with {}.", to_string(which), found.what, history_.layout.description));
    const auto field = found.array.substr(found.array.rfind(' ') + 1); // of "parameter gbar"
    return with_remedy(breach, {remedy::kind::hold, {field}});
}

void patch::note_spikes() {
    if (history_.inputs.empty()) return;
    for (std::uint32_t k = 0; k < width(); ++k) {
        for (double since: fixture_.time_since_spike(k)) {
            if (since >= 0) history_.inputs.back().spikes.push_back({k, static_cast<float>(since)});
        }
    }
}

double patch::imposed(std::size_t quantity, std::size_t instance, callback which) const {
    const auto& q = quantities()[quantity];
    const auto& m = history_.layout.sites[instance].membrane;
    if (q.what == role::voltage) return voltages_[instance];
    const bool before_solve = step_ < 0 || which == callback::compute_currents || which == callback::apply_events;
    if (q.is_flux() && before_solve && !options_.preloaded) return 0;
    if (q.what != role::ion) return q.what == role::current ? m.current : m.conductance;

    // Inputs move from step to step, or a gate that follows them would never leave its steady state.
    constexpr std::array drift{1.25, 1.6, 0.7};
    const bool is_input = q.is_flux() ? !before_solve
                                      : q.is(abi::ion_field::diffusive) ||
                                            (!q.is_assigned() && !subject_.info().ions[q.ion].may_write(q.field));
    return m.ion(q.ion, q.field) * (is_input && step_ > 0 ? drift[step_ % drift.size()] : 1);
}

void patch::impose(callback which) {
    auto& shared = fixture_.shared();
    for (std::size_t k = 0; k < width(); ++k) {
        const auto& at = site_of(k);
        const int cv = fixture_.cv(k);
        shared.temperature[cv] = at.membrane.temperature;
        shared.diameter[cv] = at.membrane.diameter;
        shared.area[cv] = at.membrane.area;
        if (subject_.info().kind == abi::kind::junction) shared.voltage[fixture_.peer_cv(k)] = at.peer_voltage;
        for (std::size_t q = 0; q < fixture_.shared_quantities(); ++q) quantities()[q].at(k) = imposed(q, k, which);
    }
}

void patch::record(callback which) {
    if (which == callback::post_event) note_spikes();
    frame result{which, step_, voltages_, {}, history_.inputs.size()};
    result.values.reserve(quantities().size() * width());
    for (std::size_t index = 0; index < quantities().size(); ++index) {
        const auto& q = quantities()[index];
        for (std::size_t k = 0; k < width(); ++k) {
            if (q.what == role::state || q.is_assigned()) {
                result.values.push_back(q.at(k));
                continue;
            }
            const double before = imposed(index, k, which);
            const bool wiped = q.is_flux() && which == callback::init_mechanism;
            result.values.push_back(wiped ? 0 : q.at(k) - before);
            if (result.values.back() != 0) {
                history_.resolution[index] = std::max(history_.resolution[index], sum_rounding * std::abs(before));
            }
        }
    }
    history_.frames.push_back(std::move(result));
}

std::vector<double> patch::save_state() const {
    std::vector<double> saved;
    for (auto q = fixture_.shared_quantities(); q < quantities().size(); ++q) {
        saved.insert(saved.end(), quantities()[q].values.begin(), quantities()[q].values.end());
    }
    return saved;
}

void patch::restore_state(const std::vector<double>& saved) {
    auto next = saved.begin();
    for (auto q = fixture_.shared_quantities(); q < quantities().size(); ++q) {
        for (double& value: quantities()[q].values) value = *next++;
    }
}

trace run_patch(subject& s, const layout& sites, const patch_options& options, int steps) {
    return patch(s, sites, options).run(steps);
}

} // namespace mechcheck::suites
