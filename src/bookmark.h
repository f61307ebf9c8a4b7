/*
 * A thread's bookmarks: for each end of the queue that it last used, the node there and the
 * position that it has reached. That position is a hint like the queue's own, but costs no shared
 * cache line to read. The node is kept by a lease or, on a counted backend, by its life.
 */
#ifndef CLQ_BOOKMARK_H
#define CLQ_BOOKMARK_H

#include "reclaim/thread.h"
#include "src/node.h"
#include "src/pace.h"

/* Each has the lease and the ticket of that number. */
enum side { SIDE_HEAD, SIDE_TAIL };

struct bookmark {
    struct place place;
    uint64_t position;
};

/* What the queue keeps in a thread's notes. */
struct notes {
    struct bookmark bookmarks[THREAD_LEASES];
    uint32_t last_queue[THREAD_LEASES]; /* the low bits of the serial of the queue last used */
    uint32_t last_empty;                /* the low bits of where a poll last found no item */
    uint16_t rests_seen;                /* the queue's count of rests at the last meeting */
    struct pace rivals;                 /* towards threads at the same end */
    struct pace producers;              /* towards those whom a poll has caught up with */
};

static_assert(sizeof(struct notes) <= THREAD_NOTES_BYTES, "the notes fit the record");

ALWAYS_INLINE struct notes *notes_of(struct thread *thread)
{
    return (struct notes *)thread->notes;
}

/* The ticket of a bookmark in this queue. Serials are even, so it also tells the cells' layout. */
ALWAYS_INLINE uint64_t ticket_for(const clq_queue *q, bool counted)
{
    return q->serial + counted;
}

/* Moves the calling thread's bookmark to one end of the queue, if that seems worth while. */
void clq_bookmark_set(clq_queue *q, enum side side);

#endif
