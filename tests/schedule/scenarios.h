/* What the threads of a schedule do. */
#ifndef SCHEDULE_SCENARIOS_H
#define SCHEDULE_SCENARIOS_H

#include "tests/history/script.h"

enum scale {
    SMALL = 1,      /* few enough steps for an exhaustive search */
    LARGE = 2,      /* for random priorities only */
    IMPROVISED = 4, /* a random play for each schedule */
};

struct scenario {
    const char *name;
    enum scale scale;
    const char *capacities; /* a digit for each node capacity; 0 is adaptive */
    enum { KEEPS, DISPOSES } items;
    const char *scripts[MOST_THREADS]; /* the first prepares the queue, and the others race */
};

/* Ends with one that has no name. */
extern const struct scenario scenarios[];

struct play scenario_play(const struct scenario *scenario);

#endif
