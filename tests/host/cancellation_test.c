/* A host that cancels its threads. No call is a cancellation point. */
#include "tests/support/claims.h"

static atomic_bool got_through;

static void cancel_self(void)
{
    got_through = false;
    pthread_cancel(pthread_self());
}

/* A thread that ends here would have ended at any cancellation point on the way. */
static void finish_and_be_cancelled(void)
{
    got_through = true;
    pthread_testcancel();
    abort();
}

static void wait_in_every_way(clq_queue *q)
{
    void *taken;
    size_t number;
    require(clq_take(q, &taken, MILLISECOND) == CLQ_ERR_TIMEOUT);
    require(clq_take_many(q, &taken, 1, &number, MILLISECOND) == CLQ_ERR_TIMEOUT);
    require(clq_take_any(&q, 1, &number, &taken, MILLISECOND) == CLQ_ERR_TIMEOUT);
    fill_up(q);
    require(clq_put(q, q, MILLISECOND) == CLQ_ERR_TIMEOUT);
}

static void live_a_queues_life(struct fixture *f)
{
    int fd;
    clq_queue *q = fixture_create(f);
    require(clq_eventfd(q, &fd) == CLQ_OK);
    pass_through(q, 3000);
    wait_in_every_way(q);
    clq_iter *it = open_iterator(q);
    require(clq_iter_has_next(it) && clq_iter_next(it) && clq_iter_remove(it));
    clq_iter_close(it);
    require(clq_retire(q, item(1)) == CLQ_OK && clq_remove_if(q, is_multiple, item(2)) > 0);
    clq_trim(q);
    clq_before_fork();
    clq_after_fork_parent();
    clq_close(q);
    clq_destroy(q);
}

static void live_while_cancelled(void *f, size_t index)
{
    (void)index;
    cancel_self();
    live_a_queues_life(f);
    finish_and_be_cancelled();
}

static void a_cancelled_thread_gets_through_every_call(struct fixture *f)
{
    f->options.max_items = 100;
    f->options.dispose = dispose_of_nothing;
    run_threads(1, live_while_cancelled, f);
    assert_true(got_through);
}

static struct gate stopped_worker;
static atomic_bool worker_has_stopped;
static _Thread_local bool is_test_thread;

static void stop_the_worker_once(void *unused)
{
    (void)unused;
    if (!is_test_thread && !atomic_exchange(&worker_has_stopped, true))
        gate_stop_here(&stopped_worker);
}

static void destroy_while_cancelled(void *f, size_t index)
{
    (void)index;
    cancel_self();
    fixture_destroy(f);
    finish_and_be_cancelled();
}

static void a_cancelled_destroy_waits_for_the_worker_and_ends(struct fixture *f)
{
    is_test_thread = true;
    worker_has_stopped = false;
    gate_init(&stopped_worker);
    f->meter.on_release = stop_the_worker_once;
    await((offer_range(f->q, 1, 20000), poll_range(f->q, 1, 20000), worker_has_stopped));
    got_through = false;
    struct team *destroyer = team_start(1, destroy_while_cancelled, f);
    await(team_is_asleep(destroyer));
    require(!got_through);
    gate_open(&stopped_worker);
    team_join(destroyer);
    assert_true(got_through);
    fixture_renew(f);
}

static const struct claim claims[] = {
    CLAIM(a_cancelled_thread_gets_through_every_call),
    CLAIM_ON(only_rcu, a_cancelled_destroy_waits_for_the_worker_and_ends),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
