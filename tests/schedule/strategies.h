/* The ways to make a schedule's choices. Each call starts a search, and ends the one before. */
#ifndef SCHEDULE_STRATEGIES_H
#define SCHEDULE_STRATEGIES_H

#include "tests/schedule/choice.h"

/* Every schedule within the budget. `pruned`: one that reaches a known state stops there. */
const struct strategy *exhaustive_strategy(bool pruned);

/* So many schedules, under random priorities. */
const struct strategy *pct_strategy(uint64_t seed, unsigned schedules);

/* The one schedule that choices_print described. */
const struct strategy *replay_strategy(const char *departures);

#endif
