/* Waiting for items, and closing. */
#include "tests/support/claims.h"
#include "tests/support/traffic.h"
#include "tests/support/usage.h"

#include <signal.h>

static clq_status take_nothing(clq_queue *q, int64_t timeout)
{
    void *taken = q;
    clq_status status = clq_take(q, &taken, timeout);
    require(!taken);
    return status;
}

static void take_returns_an_item_that_is_there_whatever_the_timeout(struct fixture *f)
{
    static const int64_t timeouts[] = {0, 1, INT64_MAX, CLQ_FOREVER};
    offer_range(f->q, 1, COUNT_OF(timeouts));
    for (size_t i = 0; i < COUNT_OF(timeouts); i++) {
        void *taken;
        assert_ok(clq_take(f->q, &taken, timeouts[i]));
        assert_item(taken, i + 1);
    }
}

static void take_times_out_but_never_early(struct fixture *f)
{
    static const int64_t timeouts[] = {0, 1, 1000, 10 * MILLISECOND};
    for (size_t i = 0; i < COUNT_OF(timeouts); i++) {
        int64_t start = time_now();
        assert_status(take_nothing(f->q, timeouts[i]), CLQ_ERR_TIMEOUT);
        assert_true(time_now() - start >= timeouts[i]);
    }
}

static void other_negative_timeouts_are_refused(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    assert_status(take_nothing(f->q, -2), CLQ_ERR_OPTION);
    assert_status(take_nothing(f->q, INT64_MIN), CLQ_ERR_OPTION);
    assert_holds(f->q, 1);
}

enum { WAITERS = 5 };

struct waiters {
    clq_queue *q;
    clq_status expected;
    atomic_size_t sum_taken;
};

static void wait_long(void *context, size_t index)
{
    static const int64_t timeouts[WAITERS] = {CLQ_FOREVER, INT64_MAX, INT64_MAX - SECOND,
                                              INT64_MAX / 2, 3600 * SECOND};
    struct waiters *waiters = context;
    void *taken;
    require(clq_take(waiters->q, &taken, timeouts[index]) == waiters->expected);
    waiters->sum_taken += number_of(taken);
}

static struct team *put_to_sleep(struct waiters *waiters)
{
    struct team *team = team_start(WAITERS, wait_long, waiters);
    await(team_is_asleep(team));
    return team;
}

static void each_offer_wakes_a_sleeper_however_long_its_timeout(struct fixture *f)
{
    struct waiters waiters = {f->q, CLQ_OK, 0};
    struct team *team = put_to_sleep(&waiters);
    offer_range(f->q, 1, WAITERS);
    team_join(team);
    assert_int_equal(waiters.sum_taken, WAITERS * (WAITERS + 1) / 2);
}

static void a_batch_wakes_a_sleeper_for_each_item(struct fixture *f)
{
    struct team *team = put_to_sleep(&(struct waiters){f->q, CLQ_OK, 0});
    require(offer_batch(f->q, 1, WAITERS) == CLQ_OK);
    team_join(team);
    assert_true(clq_is_empty(f->q));
}

static void close_wakes_every_sleeper(struct fixture *f)
{
    struct waiters waiters = {f->q, CLQ_ERR_CLOSED, 0};
    struct team *team = put_to_sleep(&waiters);
    clq_close(f->q);
    team_join(team);
    assert_int_equal(waiters.sum_taken, 0);
}

/* The pauses sweep across the end of the other side's spin, where a wakeup could be lost. */
static void bounce(void *context, size_t side)
{
    clq_queue **queues = context;
    for (size_t number = 1; number <= scaled(1500); number++) {
        void *taken;
        require(clq_take(queues[side], &taken, CLQ_FOREVER) == CLQ_OK && taken == item(number));
        for (int64_t until = time_now() + (int64_t)(number * 97 % 30000); time_now() < until;)
            continue;
        offer_range(queues[!side], number + side, number + side);
    }
}

static void no_wakeup_is_lost_in_a_rally(struct fixture *f)
{
    clq_queue *queues[] = {f->q, fixture_create(f)};
    offer_range(f->q, 1, 1);
    run_threads(2, bounce, queues);
    clq_destroy(queues[1]);
    assert_holds(f->q, scaled(1500) + 1);
}

static void blocked_consumers_get_each_item_once_and_then_the_close(struct fixture *f)
{
    run_traffic(f->q, (struct traffic){4, 8, scaled(10000), .blocking = true});
    fixture_renew(f);
    run_traffic(f->q, (struct traffic){2, 4, scaled(10000), .batch = 5, .blocking = true});
}

static void an_idle_waiter_neither_spins_nor_keeps_waking(struct fixture *f)
{
    /* The first wait pays for page faults, and for translation under an emulator. */
    take_nothing(f->q, 5 * MILLISECOND);
    const struct usage before = thread_usage();
    assert_status(take_nothing(f->q, 100 * MILLISECOND), CLQ_ERR_TIMEOUT);
    assert_idle_since(before);
}

#if !defined(_WIN32)
static atomic_int signals_caught;
static atomic_bool wait_is_over;

static void catch_signal(int signal)
{
    (void)signal;
    signals_caught++;
}

static void wait_through_signals(void *q, size_t index)
{
    (void)index;
    do {
        signals_caught = 0;
        int64_t start = time_now();
        require(take_nothing(q, 40 * MILLISECOND) == CLQ_ERR_TIMEOUT);
        require(time_now() - start >= 40 * MILLISECOND);
    } while (signals_caught == 0);
    wait_is_over = true;
}

/* Signals keep coming until the wait is over, so one that each signal restarted would not end. */
static void signals_neither_shorten_nor_extend_a_wait(struct fixture *f)
{
    wait_is_over = false;
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = catch_signal}, NULL);
    struct team *waiter = team_start(1, wait_through_signals, f->q);
    await((team_signal(waiter, SIGUSR1), wait_is_over));
    team_join(waiter);
}
#endif

static void a_closed_queue_refuses_offers_and_delivers_the_rest(struct fixture *f)
{
    for (size_t count = 0; count < 14; count++) {
        fixture_renew(f);
        offer_range(f->q, 1, count);
        clq_close(f->q);
        clq_close(f->q);
        assert_true(clq_is_closed(f->q));
        assert_status(clq_offer(f->q, f), CLQ_ERR_CLOSED);
        assert_status(offer_batch(f->q, 1, 3), CLQ_ERR_CLOSED);
        assert_status(offer_batch(f->q, 1, 0), CLQ_ERR_CLOSED);
        assert_int_equal(clq_size(f->q), count);
        for (size_t number = 1; number <= count; number++) {
            void *taken;
            assert_ok(clq_take(f->q, &taken, CLQ_FOREVER));
            assert_item(taken, number);
        }
        assert_status(take_nothing(f->q, 0), CLQ_ERR_CLOSED);
        assert_status(take_nothing(f->q, CLQ_FOREVER), CLQ_ERR_CLOSED);
        assert_status(clq_offer(f->q, f), CLQ_ERR_CLOSED);
    }
}

struct shutdown {
    clq_queue *q;
    size_t close_after;
    atomic_size_t accepted;
    atomic_size_t delivered;
};

static void offer_until_closed(struct shutdown *shutdown, size_t batch)
{
    size_t accepted = 0;
    for (;; accepted += batch) {
        if (accepted >= shutdown->close_after)
            clq_close(shutdown->q);
        bool was_closed = accepted % 8 == 0 && clq_is_closed(shutdown->q);
        clq_status status =
            batch == 1 ? clq_offer(shutdown->q, item(1)) : offer_batch(shutdown->q, 1, batch);
        if (status == CLQ_ERR_CLOSED)
            break;
        require(status == CLQ_OK && !was_closed);
    }
    require(clq_is_closed(shutdown->q));
    shutdown->accepted += accepted;
}

static void race_the_close(void *context, size_t index)
{
    struct shutdown *shutdown = context;
    if (index < 3) {
        offer_until_closed(shutdown, index == 0 ? 3 : 1);
        return;
    }
    for (void *taken; clq_take(shutdown->q, &taken, CLQ_FOREVER) == CLQ_OK;)
        shutdown->delivered++;
}

static void an_offer_that_races_the_close_is_refused_or_delivered(struct fixture *f)
{
    for (size_t round = 0; round < scaled(48); round++) {
        fixture_renew(f);
        struct shutdown shutdown = {.q = f->q, .close_after = 200 + round * 41};
        run_threads(5, race_the_close, &shutdown);
        assert_int_equal(shutdown.delivered, shutdown.accepted);
    }
}

static const struct claim claims[] = {
    CLAIM(take_returns_an_item_that_is_there_whatever_the_timeout),
    CLAIM(take_times_out_but_never_early),
    CLAIM(other_negative_timeouts_are_refused),
    CLAIM(each_offer_wakes_a_sleeper_however_long_its_timeout),
    CLAIM(a_batch_wakes_a_sleeper_for_each_item),
    CLAIM(close_wakes_every_sleeper),
    CLAIM(no_wakeup_is_lost_in_a_rally),
    CLAIM(blocked_consumers_get_each_item_once_and_then_the_close),
    CLAIM(an_idle_waiter_neither_spins_nor_keeps_waking),
#if !defined(_WIN32)
    CLAIM(signals_neither_shorten_nor_extend_a_wait),
#endif
    CLAIM(a_closed_queue_refuses_offers_and_delivers_the_rest),
    CLAIM(an_offer_that_races_the_close_is_refused_or_delivered),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
