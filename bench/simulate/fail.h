/* Ending a simulation that cannot give a true figure. */
#ifndef SIMULATE_FAIL_H
#define SIMULATE_FAIL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline _Noreturn void fail(const char *why)
{
    fprintf(stderr, "clq-simulate: %s\n", why);
    _Exit(EXIT_FAILURE);
}

static inline void require(bool condition, const char *otherwise)
{
    if (!condition)
        fail(otherwise);
}

#endif
