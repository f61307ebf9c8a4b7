/* What a test starts with: an empty queue of one variant, whose memory is metered. */
#ifndef TESTS_FIXTURE_H
#define TESTS_FIXTURE_H

#include "tests/support/meter.h"
#include "tests/support/variant.h"

struct fixture {
    struct variant variant;
    struct meter meter;
    clq_allocator allocator;
    clq_options options; /* the variant's, with the allocator */
    clq_queue *q;
};

void fixture_init(struct fixture *f, struct variant variant);

/* Another queue from the fixture's options, for the caller to destroy. */
clq_queue *fixture_create(struct fixture *f);

/* Destroys the queue, and requires that no metered memory is left. May be repeated. */
void fixture_destroy(struct fixture *f);

/* Replaces the queue, after a change to the options. */
void fixture_renew(struct fixture *f);
void fixture_renew_disposing(struct fixture *f, void (*dispose)(void *, void *), void *context);
void fixture_renew_limited(struct fixture *f, size_t max_items);

/*
 * Waits until an rcu queue has reclaimed all that it retired. Other backends have nothing to wait
 * for. Only for a queue that one thread has used: a node that others had on lease needs a trim.
 */
void fixture_settle(struct fixture *f);

/* Trims until no node is retired or, but on tagged, cached. Its other users must have exited. */
void fixture_trim_fully(struct fixture *f);

/* Requires that at most so many metered bytes are held: at once, or on rcu in due course. */
void fixture_require_at_most(struct fixture *f, size_t bytes);

/* The metered bytes once they have stopped falling, which on rcu takes a while. For reports. */
size_t fixture_bytes_at_rest(struct fixture *f);

#endif
