/* Vector clocks. A thread numbers its events from 1, and a clock has one such time for each. */
#ifndef SCHEDULE_WEAK_CLOCK_H
#define SCHEDULE_WEAK_CLOCK_H

#include "tests/schedule/digest.h"
#include "tests/schedule/scheduler.h"

#include <assert.h>

typedef int16_t vector_clock __attribute__((vector_size(16)));
typedef uint64_t clock_halves __attribute__((vector_size(16)));

static_assert(THREADS <= sizeof(vector_clock) / sizeof(int16_t), "each thread has a time");

enum { NEVER = INT16_MAX };
#define CLOCK_NEVER ((vector_clock){0} + (int16_t)NEVER)

static inline vector_clock clock_max(vector_clock one, vector_clock other)
{
    return other ^ ((one ^ other) & (one > other));
}

/* Whether a clock has reached any one of some events, of which each thread has one or NEVER. */
static inline bool clock_reaches_any(vector_clock clock, vector_clock events)
{
    clock_halves reached = (clock_halves)(clock >= events);
    return reached[0] | reached[1];
}

static inline uint64_t clock_hash(vector_clock clock)
{
    return mix(((clock_halves)clock)[0], ((clock_halves)clock)[1]);
}

#endif
