/* An offer makes no system call while nobody waits. */
#include "tests/host/sandbox.h"
#include "tests/support/claims.h"
#include "tests/support/process.h"

#include <unistd.h>

/* The filter cannot be lifted, so this ends the process: with 0 if nothing was trapped. */
static _Noreturn void offer_behind_filter(clq_queue *q)
{
    sandbox_trap_system_calls();
    offer_range(q, 1, 5000);
    require(offer_batch(q, 1, 100) == CLQ_OK);
    _exit(EXIT_SUCCESS);
}

static void take_one(void *q, size_t index)
{
    (void)index;
    void *taken;
    require(clq_take(q, &taken, CLQ_FOREVER) == CLQ_OK);
}

static struct team *start_sleepers(clq_queue *q, size_t count)
{
    struct team *sleepers = team_start(count, take_one, q);
    await(team_is_asleep(sleepers));
    return sleepers;
}

static void there_is_none_without_waiters(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    offer_behind_filter(f->q);
}

static void there_is_none_once_the_waiters_have_gone(struct fixture *f)
{
    void *taken;
    assert_status(clq_take(f->q, &taken, MILLISECOND), CLQ_ERR_TIMEOUT);
    struct team *sleepers = start_sleepers(f->q, 3);
    offer_range(f->q, 1, 3);
    team_join(sleepers);
    offer_behind_filter(f->q);
}

static void there_is_none_while_the_eventfd_is_already_readable(struct fixture *f)
{
    int fd;
    assert_ok(clq_eventfd(f->q, &fd));
    offer_range(f->q, 1, 1);
    offer_behind_filter(f->q);
}

static void the_filter_does_catch_the_call_that_wakes_a_sleeper(struct fixture *f)
{
    pid_t child = child_fork();
    if (child == 0) {
        offer_range(f->q, 1, 1);
        poll_range(f->q, 1, 1);
        start_sleepers(f->q, 1);
        offer_behind_filter(f->q);
    }
    assert_int_equal(child_wait(child), SANDBOX_TRAPPED);
}

static const struct claim claims[] = {
    CLAIM(there_is_none_without_waiters),
    CLAIM(there_is_none_once_the_waiters_have_gone),
    CLAIM(there_is_none_while_the_eventfd_is_already_readable),
    CLAIM_ON(the_default, the_filter_does_catch_the_call_that_wakes_a_sleeper),
};

int main(void)
{
    sandbox_or_skip();
    return run_claims(claims, COUNT_OF(claims), EACH_IN_A_CHILD, NULL);
}
