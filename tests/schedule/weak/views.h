/*
 * A view: the events that come before some point of a schedule. Each thread has one. A release
 * leaves a copy behind, and an acquire joins that copy to its own thread's.
 */
#ifndef SCHEDULE_WEAK_VIEWS_H
#define SCHEDULE_WEAK_VIEWS_H

#include "tests/schedule/weak/clock.h"

struct view {
    vector_clock happened; /* the events that happen before it */
    vector_clock ordered;  /* the sequentially consistent ones that precede any next such event */
    vector_clock caused;   /* those that come first in every interleaving with the same effects */
};

extern struct view views[THREADS];

static inline void view_join(struct view *view, const struct view *other)
{
    view->happened = clock_max(view->happened, other->happened);
    view->ordered = clock_max(view->ordered, other->ordered);
    view->caused = clock_max(view->caused, other->caused);
}

void views_reset(void);

/* Begins a new event of a thread, and gives its time. */
int16_t views_tick(unsigned thread);

/* The time of the running thread's next event, which is the first to release what it does now. */
static inline int16_t views_next_time(void)
{
    return (int16_t)(views[this_thread].happened[this_thread] + 1);
}

#endif
