// Prints generated protocols for one mechanism as JSON, each with the host's traces and with a script for Arbor.
// Without a count it prints the scripts of two expectations instead.
// Usage: protocol-samples CATALOGUE MECHANISM [COUNT]

#include <iostream>
#include <random>

#include "abi/loading/library.hpp"
#include "reports/json/json.hpp"
#include "reports/witness/script.hpp"
#include "suites/experiments/recording.hpp"
#include "suites/witness/design.hpp"
#include "suites/witness/in_arbor.hpp"
#include "suites/witness/verdict.hpp"

namespace {

using namespace mechcheck;
using namespace suites;
using reports::json;

class generator {
public:
    generator(subject& s, unsigned seed): subject_(s), random_(seed) {}

    protocol make() {
        auto p = resting_cell(subject_);
        p.dt = chance(0.5) ? usual_dt : 0.01;
        p.steps = 200;
        p.is_company_first = chance(0.7);
        p.coalesces = chance(0.7);
        // The noise of Arbor's instances depends on which other mechanisms there are.
        has_company_ = subject_.info().random_variables.empty();
        const bool is_held = chance(0.5) || subject_.info().kind == abi::kind::reversal_potential;
        p.cells.resize(whole(1, 3), p.probed());
        p.measured = whole(0, p.cells.size() - 1);
        for (auto& c: p.cells) fill(c, p, is_held);
        if (subject_.info().kind == abi::kind::junction && p.cells.size() == 2) {
            p.cells[0].instances.front().peer = 1;
            p.cells[1].instances.front().peer = 0;
        }
        auto scripted = witness::in_arbor(subject_, p);
        scripted.coalesces = p.coalesces;
        return scripted;
    }

private:
    double between(double low, double high) { return std::uniform_real_distribution(low, high)(random_); }
    std::size_t whole(std::size_t low, std::size_t high) { return std::uniform_int_distribution(low, high)(random_); }
    bool chance(double share) { return between(0, 1) < share; }

    single_cv::schedule levels(const protocol& p, std::size_t count, double low, double high) {
        single_cv::schedule made;
        for (std::size_t k = 0, step = 0; k < count; ++k)
            made.push_back({static_cast<double>(step += whole(2, 40)) * p.dt, between(low, high)});
        return made;
    }

    void fill(cell& c, const protocol& p, bool is_held) {
        const auto& info = subject_.info();
        c.voltage = between(-90, -30);
        c.is_held = is_held;
        c.temperature = between(6, 37);
        c.diameter = between(1, 10);
        c.area = between(300, 3000);
        c.gap = static_cast<int>(whole(0, 1));
        const bool may_jump = info.kind != abi::kind::voltage && info.kind != abi::kind::reversal_potential;
        if (is_held && may_jump && chance(0.8))
            c.clamp = has_company_ && chance(0.4) ? single_cv::schedule{{0, between(-60, 40)}}
                                                  : levels(p, whole(1, 3), -90, 40);
        if (!is_held) c.injected = levels(p, whole(0, 3), -0.1, 1);
        if (has_company_ && chance(0.7)) c.leak = between(1e-4, 2e-3);
        if (chance(0.5)) c.leak_reversal = between(-80, -50);
        for (auto& ion: c.ions) {
            ion.diffusive = ion.internal *= between(0.8, 3);
            ion.external *= between(0.8, 1.2);
            ion.reversal += between(-5, 5);
            if (has_company_ && chance(0.6)) ion.channel = between(1e-5, 2e-4);
            ion.has_nernst = has_company_ && info.kind != abi::kind::reversal_potential && chance(0.5);
        }
        if (info.kind == abi::kind::point) c.instances.resize(whole(1, 3), c.instances.front());
        for (auto& one: c.instances) {
            if (info.kind == abi::kind::point) one.events = levels(p, whole(0, 4), 0.001, 0.05);
            if (info.kind == abi::kind::junction) one.peer_voltage = between(-90, 0);
            if (info.kind == abi::kind::junction) one.strength = between(0.001, 0.01);
            if (info.kind == abi::kind::density && chance(0.5)) one.strength = between(0.3, 0.9);
            if (info.parameters.empty() || info.kind == abi::kind::reversal_potential || chance(0.5)) continue;
            const auto& field = info.parameters[whole(0, info.parameters.size() - 1)];
            one.parameters[field.name] = field.default_value * between(0.9, 1);
        }
    }

    subject& subject_;
    std::mt19937 random_;
    bool has_company_ = true;
};

json sample(subject& s, const reports::script_context& context, unsigned seed) {
    const auto p = generator(s, seed).make();
    std::vector<std::string> names{"v", "vec_i"};
    for (const auto& use: s.info().ions) {
        for (auto field: abi::all_ion_fields) {
            if (use.may_write(field)) names.push_back(variable_name(use.name, field));
        }
    }
    for (const auto& state: s.info().states) names.push_back(state.name);
    json made{{"protocol", reports::encode(p)}, {"steps", p.steps}, {"measured", p.measured}};
    for (const auto& name: names) {
        const auto r = witness::reading_of(s, name);
        if (!r || !r->can_read(p)) continue;
        const witness::plan finite{"It must stay finite.", r->name, r->unit, witness::criterion::finite, {r->of(p)}};
        made["probes"][name] = {{"host", predicted_trace(s, finite)}, {"script", write_script(finite, context)}};
        if (const auto own = probe_named(s.info(), p.probed(), name)) {
            auto probed = p;
            probed.probes = {*own};
            made["probes"][name]["ideal"] = run(s.mechanism(), probed).series(0, p.measured);
        }
    }
    return made;
}

// As a rule would write them for a synapse. The evidence goes through JSON, as it does on its way to a witness.
json scripts_of_expectations(subject& s, const reports::script_context& context) {
    auto quiet = resting_cell(s);
    quiet.dt = 0.01;
    quiet.steps = 300;
    quiet.probed().clamp = {{0.5, -30}, {1.5, -45}};
    auto switched_off = quiet;
    switched_off.probed().instances.front().events = {{1, 0}};
    const recording with(s, switched_off), without(s, quiet);
    auto scripts = json::array();
    for (const auto& found: {expect_close(with, without, "vec_i", 1e-6, {"with an event", "without"}),
                             expect(with, "vec_i", claim::not_negative)}) {
        if (!found.evidence) continue;
        evidence facts;
        reports::decode(reports::encode(*found.evidence), facts);
        scripts.push_back(write_script(witness::design(s, facts, {}).value(), context));
    }
    return scripts;
}

} // namespace

int main(int count, char** words) try {
    const std::vector<std::string> given(words + 1, words + count);
    const abi::library library(given.at(0));
    for (std::size_t k = 0; k < library.size(); ++k) {
        subject s(library.load(k, abi::newest_release), {});
        if (s.info().name != given.at(1)) continue;
        const reports::script_context context{given[0], {abi::newest_release}, s.info(), s.info()};
        auto samples = given.size() > 2 ? json::array() : scripts_of_expectations(s, context);
        for (unsigned seed = 0; given.size() > 2 && seed < std::stoul(given[2]); ++seed)
            samples.push_back(sample(s, context, seed));
        std::cout << samples;
        return 0;
    }
    return 1;
}
catch (const std::exception& error) {
    std::cerr << error.what();
    return 2;
}
