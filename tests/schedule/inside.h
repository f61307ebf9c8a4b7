/* What the checks need to see inside a queue. */
#ifndef SCHEDULE_INSIDE_H
#define SCHEDULE_INSIDE_H

#include <clq/clq.h>

/* Whether both lines are empty and unlocked, with no searcher counted and nobody starved. */
bool queue_has_no_waiters(clq_queue *queue);

#endif
