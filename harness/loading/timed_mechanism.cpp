#include "harness/loading/timed_mechanism.hpp"

#include "suites/clamp/survey.hpp"

namespace mechcheck::harness {

benches::timed_mechanism timed_mechanism_of(const suites::subject& s) {
    auto values = given_values(s);
    auto timed = s.mechanism();
    timed.unset_memory.reset();
    return {timed, s.species(), std::move(values.parameters), std::move(values.globals)};
}

benches::timed_mechanism load_timed_mechanism(const run_options& wanted, const abi::library& library,
                                              const scanned_mechanism& m) {
    if (!m.info) throw input_error(m.read_failure);
    const suites::subject s(m.load(library, wanted.uses_cpu ? abi::backend::cpu : abi::backend::gpu),
                            wanted.config.settings_for(*m.info));
    if (const auto reason = s.why_not_callable(); !reason.empty()) throw input_error(reason);
    return timed_mechanism_of(s);
}

} // namespace mechcheck::harness
