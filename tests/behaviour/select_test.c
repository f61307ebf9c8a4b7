/* clq_select, clq_put_many and clq_max_items. */
#include "tests/support/claims.h"

#include <poll.h>
#include <sched.h>
#include <stdatomic.h>

#define TAKE(q) ((clq_case){q, CLQ_TAKE, NULL})
#define PUT(q, number) ((clq_case){q, CLQ_PUT, item(number)})

enum { NONE = 99 };

static void require_choice(clq_case *cases, size_t count, int64_t timeout, clq_status status,
                           size_t index)
{
    size_t chosen = NONE;
    require(clq_select(cases, count, &chosen, timeout) == status && chosen == index);
}

static void it_carries_out_the_first_case_that_is_ready_and_no_other(struct fixture *f)
{
    fixture_renew_limited(f, 1);
    clq_queue *other = fixture_create(f);
    clq_case cases[] = {PUT(NULL, 9), TAKE(other), PUT(f->q, 1), TAKE(f->q), PUT(other, 2)};
    require_choice(cases, 5, 0, CLQ_OK, 2);
    assert_holds(f->q, 1);
    assert_true(clq_is_empty(other));
    require_choice(cases, 5, CLQ_FOREVER, CLQ_OK, 3);
    assert_item(cases[3].item, 1);
    offer_range(other, 5, 5);
    require_choice(cases, 5, SECOND, CLQ_OK, 1);
    assert_item(cases[1].item, 5);
    assert_item(cases[3].item, 1);
    assert_true(clq_is_empty(f->q));
    clq_destroy(other);
}

static void a_closed_queue_is_ready_for_a_put_and_once_drained_for_a_take(struct fixture *f)
{
    clq_queue *idle = fixture_create(f);
    offer_range(f->q, 1, 1);
    clq_close(f->q);
    require_choice((clq_case[]){TAKE(idle), PUT(f->q, 2)}, 2, CLQ_FOREVER, CLQ_ERR_CLOSED, 1);
    clq_case cases[] = {TAKE(idle), TAKE(f->q), PUT(idle, 3)};
    require_choice(cases, 3, CLQ_FOREVER, CLQ_OK, 1);
    require_choice(cases, 3, CLQ_FOREVER, CLQ_ERR_CLOSED, 1);
    assert_null(cases[1].item);
    assert_true(clq_is_empty(idle));
    clq_destroy(idle);
}

static void it_times_out_but_never_early(struct fixture *f)
{
    fixture_renew_limited(f, 1);
    clq_queue *idle = fixture_create(f);
    fill_up(f->q);
    for (int64_t timeout = 0; timeout <= 4 * MILLISECOND; timeout = 4 * timeout + 200) {
        const int64_t start = time_now();
        require_choice((clq_case[]){TAKE(idle), PUT(f->q, 2)}, 2, timeout, CLQ_ERR_TIMEOUT, NONE);
        assert_true(time_now() - start >= timeout);
    }
    clq_destroy(idle);
}

static void bad_cases_are_refused_before_anything_is_done(struct fixture *f)
{
    size_t index;
    offer_range(f->q, 1, 1);
    require_choice((clq_case[]){TAKE(f->q)}, 0, 0, CLQ_ERR_OPTION, NONE);
    require_choice((clq_case[]){TAKE(NULL), PUT(NULL, 1)}, 2, CLQ_FOREVER, CLQ_ERR_OPTION, NONE);
    require_choice((clq_case[]){TAKE(f->q), {f->q, 2, f}}, 2, 0, CLQ_ERR_OPTION, NONE);
    require_choice((clq_case[]){TAKE(f->q)}, 1, -2, CLQ_ERR_OPTION, NONE);
    require_choice((clq_case[]){TAKE(f->q), PUT(f->q, 0)}, 2, 0, CLQ_ERR_ITEM, 1);
    assert_status(clq_select(NULL, 1, &index, 0), CLQ_ERR_OPTION);
    assert_status(clq_select((clq_case[]){TAKE(f->q)}, 1, NULL, 0), CLQ_ERR_OPTION);
    assert_holds(f->q, 1);
}

static void a_put_without_memory_says_so_and_keeps_its_item(struct fixture *f)
{
    meter_refuse_all(&f->meter);
    while (clq_offer(f->q, item(1)) == CLQ_OK)
        continue;
    require_choice((clq_case[]){TAKE(NULL), PUT(f->q, 2)}, 2, CLQ_FOREVER, CLQ_ERR_NOMEM, 1);
    assert_false(clq_contains(f->q, item(2)));
}

static void finding_a_later_queue_empty_clears_its_descriptor(struct fixture *f)
{
    struct pollfd watch = {.events = POLLIN};
    clq_queue *idle = fixture_create(f);
    assert_ok(clq_eventfd(f->q, &watch.fd));
    offer_range(f->q, 1, 1);
    require_choice((clq_case[]){TAKE(idle), TAKE(f->q)}, 2, 0, CLQ_OK, 1);
    require_choice((clq_case[]){TAKE(idle), TAKE(f->q)}, 2, 0, CLQ_ERR_TIMEOUT, NONE);
    assert_int_equal(poll(&watch, 1, 0), 0);
    clq_destroy(idle);
}

/* ---- With other threads ---- */

enum { WORKERS = 5, MANY_CASES = 100 };

struct pool {
    clq_queue *stop;
    clq_queue *jobs;
    size_t cases;
    atomic_size_t stopped;
    atomic_size_t received;
    pthread_barrier_t all_at_work;
};

static void work_until_stopped(void *context, size_t index)
{
    struct pool *pool = context;
    clq_case cases[MANY_CASES] = {TAKE(pool->stop)};
    for (size_t i = 1; i < pool->cases; i++)
        cases[i] = TAKE(pool->jobs);
    while (clq_select(cases, pool->cases, &index, CLQ_FOREVER) == CLQ_OK && index > 0)
        pthread_barrier_wait(&pool->all_at_work);
    require(index == 0);
    pool->stopped++;
}

static void every_job_gets_a_worker_and_a_stop_queue_ends_one_and_then_all(struct fixture *f)
{
    for (size_t cases = 2; cases <= MANY_CASES; cases += MANY_CASES - 2) {
        struct pool pool = {.stop = fixture_create(f), .jobs = f->q, .cases = cases};
        pthread_barrier_init(&pool.all_at_work, NULL, WORKERS + 1);
        struct team *team = team_start(WORKERS, work_until_stopped, &pool);
        for (size_t round = 0; round < scaled(60); round++) {
            offer_range(f->q, 1, WORKERS);
            pthread_barrier_wait(&pool.all_at_work);
        }
        offer_range(pool.stop, 1, 1);
        await(pool.stopped == 1 && clq_is_empty(pool.stop));
        clq_close(pool.stop);
        team_join(team);
        pthread_barrier_destroy(&pool.all_at_work);
        clq_destroy(pool.stop);
    }
}

static void send_urgent_and_then_routine(void *context, size_t index)
{
    (void)index;
    struct pool *pool = context;
    for (size_t pair = 0; pair < scaled(1000); pair++) {
        offer_range(pool->stop, 1, 1);
        offer_range(pool->jobs, 2, 2);
        while (pool->received < 2 * (pair + 1))
            sched_yield();
    }
}

static void a_routine_item_never_overtakes_an_earlier_urgent_one(struct fixture *f)
{
    struct pool pool = {.stop = fixture_create(f), .jobs = f->q};
    struct team *sender = team_start(1, send_urgent_and_then_routine, &pool);
    for (; pool.received < 2 * scaled(1000); pool.received++)
        require_choice((clq_case[]){TAKE(pool.stop), TAKE(f->q)}, 2, CLQ_FOREVER, CLQ_OK,
                       pool.received % 2);
    team_join(sender);
    clq_destroy(pool.stop);
}

/* Each side sends and receives as it can. With plain puts, both would wait for room for ever. */
static void trade(void *context, size_t side)
{
    clq_queue **queues = context;
    const size_t count = scaled(2000);
    for (size_t sent = 0, received = 0, index; sent < count || received < count;) {
        clq_case cases[] = {PUT(sent < count ? queues[side] : NULL, sent + 1),
                            TAKE(received < count ? queues[!side] : NULL)};
        require(clq_select(cases, 2, &index, CLQ_FOREVER) == CLQ_OK);
        sent += index == 0;
        require(index == 0 || cases[1].item == item(++received));
    }
}

static void two_threads_trade_through_two_full_queues(struct fixture *f)
{
    fixture_renew_limited(f, 1);
    clq_queue *queues[] = {f->q, fixture_create(f)};
    run_threads(2, trade, queues);
    clq_destroy(queues[1]);
}

/* ---- clq_put_many ---- */

enum { MANY = 3000 };

static void *numbers[MANY];

static void require_put(clq_queue *q, size_t count, int64_t timeout, clq_status status, size_t done)
{
    size_t went_in = NONE;
    require(clq_put_many(q, numbers, count, &went_in, timeout) == status && went_in == done);
}

static void number_them(void)
{
    for (size_t i = 0; i < MANY; i++)
        numbers[i] = item(i + 1);
}

static void put_many_stops_at_the_first_put_that_fails(struct fixture *f)
{
    number_them();
    assert_int_equal(clq_max_items(f->q), 0);
    require_put(f->q, 0, 0, CLQ_OK, 0);
    require_put(f->q, MANY, 0, CLQ_OK, MANY);
    poll_range(f->q, 1, MANY);

    fixture_renew_limited(f, 5);
    assert_int_equal(clq_max_items(f->q), 5);
    const int64_t start = time_now();
    require_put(f->q, 8, MILLISECOND, CLQ_ERR_TIMEOUT, 5);
    assert_true(time_now() - start >= MILLISECOND);
    poll_range(f->q, 1, 5);

    numbers[3] = NULL;
    require_put(f->q, 5, CLQ_FOREVER, CLQ_ERR_ITEM, 3);
    clq_close(f->q);
    require_put(f->q, 2, CLQ_FOREVER, CLQ_ERR_CLOSED, 0);
    require_put(f->q, 2, -2, CLQ_ERR_OPTION, 0);
    require_put(NULL, 2, 0, CLQ_ERR_OPTION, 0);
    assert_status(clq_put_many(f->q, NULL, 1, &(size_t){0}, 0), CLQ_ERR_OPTION);
    assert_status(clq_put_many(f->q, numbers, 1, NULL, 0), CLQ_ERR_OPTION);
    assert_int_equal(clq_max_items(NULL), 0);
    assert_holds(f->q, 1, 2, 3);
}

static void put_many_without_memory_says_how_far_it_came(struct fixture *f)
{
    size_t done;
    number_them();
    meter_refuse(&f->meter, 2, 100000);
    clq_status status = clq_put_many(f->q, numbers, MANY, &done, CLQ_FOREVER);
    assert_status(status, done == MANY ? CLQ_OK : CLQ_ERR_NOMEM);
    assert_in_range(done, 1, MANY - 1);
    poll_range(f->q, 1, done);
    assert_true(clq_is_empty(f->q));
}

static void put_them_all(void *q, size_t index)
{
    (void)index;
    require_put(q, scaled(MANY), CLQ_FOREVER, CLQ_OK, scaled(MANY));
}

static void put_many_may_have_more_items_than_the_limit(struct fixture *f)
{
    number_them();
    fixture_renew_limited(f, 7);
    struct team *putter = team_start(1, put_them_all, f->q);
    for (size_t number = 1; number <= scaled(MANY); number++) {
        void *taken;
        assert_ok(clq_take(f->q, &taken, CLQ_FOREVER));
        assert_item(taken, number);
    }
    fixture_destroy(f);
    team_join(putter);
}

static void take_slowly(void *q, size_t index)
{
    (void)index;
    for (void *taken; clq_take(q, &taken, CLQ_FOREVER) == CLQ_OK;)
        sleep_for(MILLISECOND);
}

static void put_many_has_one_timeout_for_all_its_items(struct fixture *f)
{
    size_t done;
    number_them();
    fixture_renew_limited(f, 1);
    struct team *taker = team_start(1, take_slowly, f->q);
    assert_status(clq_put_many(f->q, numbers, MANY, &done, 20 * MILLISECOND), CLQ_ERR_TIMEOUT);
    clq_close(f->q);
    team_join(taker);
}

static const struct claim claims[] = {
    CLAIM(it_carries_out_the_first_case_that_is_ready_and_no_other),
    CLAIM(a_closed_queue_is_ready_for_a_put_and_once_drained_for_a_take),
    CLAIM(it_times_out_but_never_early),
    CLAIM(bad_cases_are_refused_before_anything_is_done),
    CLAIM(a_put_without_memory_says_so_and_keeps_its_item),
    CLAIM(finding_a_later_queue_empty_clears_its_descriptor),
    CLAIM(every_job_gets_a_worker_and_a_stop_queue_ends_one_and_then_all),
    CLAIM(a_routine_item_never_overtakes_an_earlier_urgent_one),
    CLAIM(two_threads_trade_through_two_full_queues),
    CLAIM(put_many_stops_at_the_first_put_that_fails),
    CLAIM(put_many_without_memory_says_how_far_it_came),
    CLAIM(put_many_may_have_more_items_than_the_limit),
    CLAIM(put_many_has_one_timeout_for_all_its_items),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
