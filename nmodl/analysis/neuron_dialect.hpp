#pragma once

// The constructs of NEURON's NMODL that Arbor lacks. modcc stops at the first; a porter wants them all.

#include <string>
#include <string_view>
#include <vector>

namespace mechcheck::nmodl {

// One reason why a file cannot be built.
struct problem {
    int line = 1;
    std::string cause;
    std::string construct = {}; // of NEURON's dialect, if that is the reason
};

// Each kind once, in the order of the text, with its lines and the usual way to port it.
std::vector<problem> find_neuron_constructs(std::string_view text);

// The name of the mechanism, as a part of the text; empty if there is none.
std::string_view find_neuron_name(std::string_view text);

// Those that no port can stand in for, such as "POINTER" and "net_send".
std::vector<std::string> find_inexpressible(std::string_view text);

} // namespace mechcheck::nmodl
