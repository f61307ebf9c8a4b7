/* Hashing of several words, quick enough to do at every step of a schedule. */
#ifndef HISTORY_MIX_H
#define HISTORY_MIX_H

#include <stdint.h>

/* A hash of two words, in which their order matters. */
static inline uint64_t mix(uint64_t hash, uint64_t word)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    hash = (hash + 1) * golden_ratio;
    hash = (hash ^ hash >> 29 ^ word) * golden_ratio;
    return hash ^ hash >> 32;
}

#endif
