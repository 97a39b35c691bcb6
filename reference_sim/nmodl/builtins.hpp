#pragma once

#include <span>
#include <string_view>

namespace mechcheck::nmodl {

struct builtin {
    std::string_view name;
    std::size_t arity;
    double (*apply)(double, double);
};

std::span<const builtin> builtins();

} // namespace mechcheck::nmodl
