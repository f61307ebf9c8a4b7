/* The simulated cores. Each runs one thread, as a fiber with a clock of its own. */
#ifndef SIMULATE_CORES_H
#define SIMULATE_CORES_H

#include <stdint.h>

/* Clocks count picoseconds. */
#define NS INT64_C(1000)

/* A workload's threads, and some for the library's own. */
enum { MOST_THREADS = 128, MOST_CORES = MOST_THREADS + 8 };

/* The core that is running. */
struct running {
    unsigned core;
    int64_t clock;
    int64_t next_clock; /* of the one that is furthest behind among the others */
};

extern struct running running;

/* Starts a thread on a core of its own, at the caller's time. */
void cores_start(void (*body)(void));

/* Runs `first` and all that it starts, until one of them ends the process. */
_Noreturn void cores_run(void (*first)(void));

/* Lets the other cores catch up: on return, none is behind the caller. */
void cores_catch_up(void);

/* Takes time from every other core, as an interrupt does. */
void cores_interrupt(int64_t duration);

/* How often one core has made way for another: the measure of what a simulation costs. */
uint64_t cores_switches(void);

#endif
