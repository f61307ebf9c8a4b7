#ifndef HISTORY_CHECKER_H
#define HISTORY_CHECKER_H

#include "tests/history/history.h"

/*
 * Whether the events can be put in one order in which sequential queues give every result, each
 * thread keeps its own order, and a call that ended before another began comes first. For one
 * thread at a time.
 */
bool history_is_linearizable(const struct history *history);

/* Whether calls of different threads overlap anywhere. */
bool history_is_concurrent(const struct history *history);

#endif
