/*
 * The descriptor for event loops: a semaphore, which offers post and empty polls take from.
 *
 * A poll takes only the posts that it has claimed before a last look at the queue. Any offer that
 * the look missed makes a post of its own, so a poll that stalls cannot hide it.
 */
#ifndef CLQ_DESCRIPTOR_H
#define CLQ_DESCRIPTOR_H

#include "platform/system.h"
#include "src/wait/waiters.h"

/* Starts zeroed. */
struct descriptor {
    _Atomic uint64_t fds; /* both, each plus one */
    _Atomic uint64_t state;
};

/* Opens it if need be, after which offers post it. False, and errno, on failure. */
bool clq_descriptor_open(struct descriptor *descriptor, struct waiters *takers);

/* -1 until it is published, which says that it has been posted for all that came before. */
int clq_descriptor_fd(struct descriptor *descriptor);
void clq_descriptor_publish(struct descriptor *descriptor);

void clq_descriptor_close(struct descriptor *descriptor);

/* Follows an offer. Says whether it had to post. */
bool clq_descriptor_notify(struct descriptor *descriptor);

/* Follows a close. It is readable for good, and that is its last edge. */
void clq_descriptor_notify_closed(struct descriptor *descriptor);

/*
 * Follows an empty poll, and has the next offer post. False if there is no more to do. Otherwise
 * the caller looks at the queue again, and passes the claimed posts to one of the next two.
 */
bool clq_descriptor_arm(struct descriptor *descriptor, uint32_t *posts);

/* The queue has an item or is closed, after all. This posts whatever the state. */
void clq_descriptor_keep(struct descriptor *descriptor, uint32_t posts);

/*
 * It is still empty. If a claimed post has yet to land, this can take a later one in its place. So
 * it arms the descriptor again, for the offers to come; and for those that came meanwhile, the
 * caller looks once more, and calls clq_descriptor_keep with none if it finds an item.
 */
void clq_descriptor_take(struct descriptor *descriptor, uint32_t posts);

#endif
