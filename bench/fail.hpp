// A run that goes wrong gives no figure: the process says why, and ends.
#pragma once

#include <cstdlib>
#include <iostream>

[[noreturn, gnu::noinline, gnu::cold]] inline void fail(const char *why)
{
    std::cerr << "clq-bench: " << why << std::endl;
    std::_Exit(EXIT_FAILURE);
}

inline void require(bool condition, const char *otherwise)
{
    if (!condition)
        fail(otherwise);
}
