/*
 * How many items there are, in constant time: the distance between the two ends, less the holes.
 *
 * The ends cannot be read at one instant. So the front is read before the tail and again after it,
 * which brackets the number of items at the instant when the tail was read.
 */
#ifndef CLQ_COUNT_H
#define CLQ_COUNT_H

#include "src/list/guard.h"

/* Each bound may be too high by the items of calls in flight, and is exact if there are none. */
struct count {
    uint64_t tail; /* the position of the next item */
    size_t most;   /* no more than so many will ever lie below that position again */
    size_t fewest;
};

struct count clq_list_count(struct guard guard);

/* A number between the fewest and the most items that the list held during the call. */
size_t clq_list_size(struct guard guard);

#endif
