/*
 * Counting the library's steps, and stopping a thread at any one of them.
 *
 * A program that uses this is linked with a build of the library in which the compiler reports each
 * basic block. That is a step. The allocator, liburcu, a custom scheme and platform/ take none.
 */
#ifndef TESTS_STEPS_H
#define TESTS_STEPS_H

#include "tests/support/threads.h"

#include <stdatomic.h>

/* By the calling thread, since it began. Waits for the cache of nodes do not count as spins. */
uint64_t steps_taken(void);
uint64_t nanoseconds_spun(void);

/* The steps that all other threads take between these two calls. */
void steps_watch_others(void);
uint64_t steps_taken_by_others(void);

/* A thread that stalls in the library. */
struct stall {
    void (*body)(void *context);
    void *context;
    size_t step;
    struct team *team;
    struct gate gate;
    atomic_size_t countdown; /* 0 while no stall is due */
    atomic_bool is_stalled;
};

/* Runs the body on a new thread, which stalls only when it is told to. */
void stall_start(struct stall *stall, void (*body)(void *context), void *context);

/* Has the thread, which is asleep, stall as soon as it wakes. Then wait for is_stalled. */
void stall_on_waking(struct stall *stall);

/*
 * Runs the body on a new thread, and waits until that stalls, so many steps after it has called
 * stall_count_from_here. False if the body ended first. Either way, stall_finish must follow.
 */
bool stall_at_step(struct stall *stall, size_t step, void (*body)(void *context), void *context);
void stall_count_from_here(void);

/* Lets the thread take one more step. False if its body has ended. */
bool stall_step_on(struct stall *stall);

/* Has the calling thread let the stalled one go as soon as it spins, as it does to wait for it. */
void stall_resume_on_spin(struct stall *stall);

/* Has each spin of the calling thread first call a function, or with NULL no longer. */
void steps_on_spin(void (*hook)(void *context), void *context);

/* Lets the thread go on, and joins it. */
void stall_finish(struct stall *stall);

/*
 * Runs a trial for each step from the first, until one returns false as stall_at_step did. Under a
 * tool that makes trials dear, it leaves out some steps.
 */
void at_every_step(bool (*trial)(void *context, size_t step), void *context);

#endif
