/* A host that forks while another thread is at each step of a call, in turn. */
#include "tests/support/claims.h"
#include "tests/support/process.h"
#include "tests/support/steps.h"

#include <unistd.h>

struct flight {
    struct fixture *f;
    size_t items; /* that the call offers; 0 for a close */
};

static void make_the_call(void *context)
{
    const struct flight *flight = context;
    clq_queue *q = flight->f->q;
    offer_range(q, 1, 1);
    stall_count_from_here();
    if (flight->items == 0)
        clq_close(q);
    else if (flight->items == 1)
        offer_range(q, 2, 2);
    else
        require(offer_batch(q, 2, 1 + flight->items) == CLQ_OK);
}

/* The call has taken effect whole or not at all, and nothing waits for it to return. */
static void go_on_in_child(const struct flight *flight)
{
    clq_queue *q = flight->f->q;
    clq_status status = clq_offer(q, item(100));
    require(status == (flight->items == 0 && clq_is_closed(q) ? CLQ_ERR_CLOSED : CLQ_OK));
    poll_range(q, 1, 1);
    if (clq_peek(q) == item(2))
        poll_range(q, 2, 1 + flight->items);
    if (status == CLQ_OK) {
        poll_range(q, 100, 100);
        pass_through(q, 30);
    }
    require(!clq_poll(q));
    clq_destroy(q);
}

static bool fork_at(void *context, size_t step)
{
    struct flight *flight = context;
    struct stall stall;
    fixture_renew(flight->f);
    bool stalled = stall_at_step(&stall, step, make_the_call, flight);
    pid_t child = child_fork();
    if (child == 0) {
        alarm(PATIENCE / SECOND);
        go_on_in_child(flight);
        _exit(EXIT_SUCCESS);
    }
    require(child_wait(child) == EXIT_SUCCESS);
    stall_finish(&stall);
    return stalled;
}

static void the_child_uses_and_destroys_a_queue_with_a_call_in_flight(struct fixture *f)
{
    require(pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child) == 0);
    for (size_t items = 0; items <= 2; items++)
        at_every_step(fork_at, &(struct flight){f, items});
}

static bool adaptive_or_the_classic_list(struct variant variant)
{
    return each_backend(variant) ||
           (variant.backend == CLQ_BACKEND_HAZARD && variant.capacity == 1);
}

static const struct claim claims[] = {
    CLAIM_ON(adaptive_or_the_classic_list,
             the_child_uses_and_destroys_a_queue_with_a_call_in_flight),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
