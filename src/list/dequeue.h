/* Dequeue. dequeue.c has the algorithm. */
#ifndef CLQ_DEQUEUE_H
#define CLQ_DEQUEUE_H

#include "src/list/list.h"

/* What a poll comes to. */
struct polled {
    void *item;
    enum { POLL_TOOK, POLL_EMPTY, POLL_CLOSED, POLL_UNDECIDED } outcome; /* closed and empty */
};

#define POLLED(item) ((struct polled){item, POLL_TOOK})
#define NOT_POLLED(outcome) ((struct polled){NULL, outcome})

/* Follows each race that a dequeue loses. True to have it give up, with POLL_UNDECIDED. */
typedef bool lost_race_fn(struct list *list, struct reader *reader, unsigned earlier_losses);

/* The reader has joined the list's domain, and is in no guard. */
struct polled clq_list_dequeue(struct list *list, struct reader *reader, lost_race_fn *lost_race);

#endif
