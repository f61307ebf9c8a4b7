/* What tests/meson.build tells a test, through the environment, about how it is being run. */
#ifndef TESTS_CONDITIONS_H
#define TESTS_CONDITIONS_H

#include <stdbool.h>
#include <stdlib.h>

/* A count of repeats, divided by CLQ_TEST_SLOWDOWN under a tool that makes each one dear. */
static inline size_t scaled(size_t count)
{
    const char *text = getenv("CLQ_TEST_SLOWDOWN");
    size_t slowdown = text ? strtoul(text, NULL, 10) : 1;
    return slowdown > 1 ? (count + slowdown - 1) / slowdown : count;
}

static inline bool is_slowed(void)
{
    return scaled(2) < 2;
}

/* Under valgrind or qemu-user, whose own system calls and CPU time would pass for the test's. */
static inline bool is_emulated(void)
{
    return getenv("CLQ_TEST_EMULATED") != NULL;
}

#endif
