#pragma once

// What a callback may write, checked around every call.

#include "abi/guards/float_mode.hpp"
#include "abi/host/fixture.hpp"
#include "suites/subject.hpp"

namespace mechcheck::suites {

// The invariants that hold around every call. A breach is undone,
// so that one fault does not fail every rule.
class audit {
public:
    struct breach {
        rule_ref owner;
        std::string what;       // continues the callback's name
        std::string array = {}; // that was written, if one was
        std::string about = {}; // a concentration or eX, each of which has a line of its own
    };

    audit(subject&, abi::fixture&);

    void before();
    std::vector<breach> after(abi::callback);

private:
    std::optional<breach> judge(abi::callback, const abi::array_store::change&) const;
    std::optional<breach> judge_shared_write(abi::callback, const abi::quantity&) const;

    subject& subject_;
    abi::fixture& fixture_;
    std::vector<const void*> state_arrays_;
    abi::float_mode mode_;
};

} // namespace mechcheck::suites
