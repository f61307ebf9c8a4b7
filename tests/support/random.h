/* Seeded random numbers: a counter, scrambled. Any seed will do. */
#ifndef TESTS_RANDOM_H
#define TESTS_RANDOM_H

#include <stddef.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

/* One to one, and every bit of the result depends on every bit of the value. */
static inline uint64_t scramble(uint64_t value)
{
    for (int round = 0; round < 3; round++)
        value = (value ^ value >> 31) * 0x9e3779b97f4a7c15U + 1;
    return value ^ value >> 32;
}

static inline struct random random_from(uint64_t seed)
{
    return (struct random){scramble(seed)};
}

static inline size_t random_below(struct random *random, size_t limit)
{
    return (size_t)(scramble(random->state++) % limit);
}

#endif
