/* Calls make no system call while nobody waits, and few for a descriptor. */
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

static void creating_and_destroying_a_queue_makes_none(struct fixture *f)
{
    sandbox_trap_system_calls();
    for (size_t i = 0; i < 100; i++)
        fixture_renew(f);
    _exit(EXIT_SUCCESS);
}

static void a_poll_of_a_queue_that_was_empty_already_makes_none(struct fixture *f)
{
    int fd;
    void *taken;
    size_t number;
    assert_ok(clq_eventfd(f->q, &fd));
    pass_through(f->q, 1);
    assert_null(clq_poll(f->q));
    sandbox_trap_system_calls();
    require(!clq_poll(f->q) && !clq_drain(f->q, &taken, 1) && !clq_poll_if(f->q, is_anything, f));
    require(clq_take(f->q, &taken, 0) == CLQ_ERR_TIMEOUT);
    require(clq_take_many(f->q, &taken, 1, &number, 0) == CLQ_ERR_TIMEOUT);
    require(clq_take_any(&f->q, 1, &number, &taken, 0) == CLQ_ERR_TIMEOUT);
    _exit(EXIT_SUCCESS);
}

static void a_closed_queue_makes_none(struct fixture *f)
{
    int fd;
    void *taken;
    assert_ok(clq_eventfd(f->q, &fd));
    clq_close(f->q);
    sandbox_trap_system_calls();
    clq_close(f->q);
    require(!clq_poll(f->q) && clq_take(f->q, &taken, CLQ_FOREVER) == CLQ_ERR_CLOSED);
    _exit(EXIT_SUCCESS);
}

/* rcu may make one more now and then, to wake its worker. */
static void a_message_or_a_burst_costs_a_descriptor_two(struct fixture *f)
{
    enum { BURSTS = 100 };
    int fd;
    assert_ok(clq_eventfd(f->q, &fd));
    pass_through(f->q, 1);
    assert_null(clq_poll(f->q));
    sandbox_count_system_calls();
    for (size_t burst = 0; burst < BURSTS; burst++) {
        offer_range(f->q, 1, 1 + burst % 3);
        poll_range(f->q, 1, 1 + burst % 3);
        require(!clq_poll(f->q));
    }
    assert_int_equal(sandbox_system_calls(), 2 * BURSTS);
}

static void put_one(void *q, size_t index)
{
    require(clq_put(q, item(index + 1), CLQ_FOREVER) == CLQ_OK);
}

static void take_from_any(void *q, size_t index)
{
    void *taken;
    require(clq_take_any((clq_queue *[]){q}, 1, &index, &taken, CLQ_FOREVER) == CLQ_OK);
}

/* On rcu the child retires no node, which would start a worker. */
static void fork_beside(struct fixture *f, thread_body *sleeper)
{
    fixture_renew_limited(f, 1);
    if (sleeper == put_one)
        fill_up(f->q);
    struct team *sleepers = team_start(2, sleeper, f->q);
    await(team_is_asleep(sleepers));
    pid_t child = child_fork();
    if (child == 0) {
        clq_contains(f->q, f);
        sandbox_trap_system_calls();
        clq_poll(f->q);
        pass_through(f->q, only_rcu(f->variant) ? 2 : 1000);
        _exit(EXIT_SUCCESS);
    }
    assert_int_equal(child_wait(child), EXIT_SUCCESS);
    for (size_t i = 0; i < 2; i++) {
        void *taken;
        assert_ok(sleeper == put_one ? clq_take(f->q, &taken, PATIENCE)
                                     : clq_put(f->q, f, PATIENCE));
    }
    team_join(sleepers);
}

static void there_is_none_in_a_child_for_a_taker_that_slept_in_the_parent(struct fixture *f)
{
    fork_beside(f, take_one);
}

static void nor_for_a_putter_or_one_that_waited_on_several_queues(struct fixture *f)
{
    fork_beside(f, put_one);
    fork_beside(f, take_from_any);
}

static bool retires_without_a_worker_or_seldom(struct variant variant)
{
    return !only_rcu(variant) || each_backend(variant);
}

static const struct claim claims[] = {
    CLAIM(there_is_none_without_waiters),
    CLAIM(there_is_none_once_the_waiters_have_gone),
    CLAIM(there_is_none_while_the_eventfd_is_already_readable),
    CLAIM_ON(the_default, the_filter_does_catch_the_call_that_wakes_a_sleeper),
    CLAIM(creating_and_destroying_a_queue_makes_none),
    CLAIM(a_poll_of_a_queue_that_was_empty_already_makes_none),
    CLAIM(a_closed_queue_makes_none),
    CLAIM_ON(hazard_and_tagged, a_message_or_a_burst_costs_a_descriptor_two),
    CLAIM_ON(retires_without_a_worker_or_seldom,
             there_is_none_in_a_child_for_a_taker_that_slept_in_the_parent),
    CLAIM_ON(retires_without_a_worker_or_seldom,
             nor_for_a_putter_or_one_that_waited_on_several_queues),
};

int main(int argc, char **argv)
{
    sandbox_or_skip();
    return run_claims(claims, COUNT_OF(claims), EACH_IN_A_CHILD, argc > 1 ? argv[1] : NULL);
}
