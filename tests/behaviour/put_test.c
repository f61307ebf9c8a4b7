/* Waiting for room. */
#include "tests/support/claims.h"
#include "tests/support/traffic.h"
#include "tests/support/usage.h"

enum { LIMIT = 6, PUTTERS = 4, FIRST_PUT = 101 };

static void start_full(struct fixture *f)
{
    fixture_renew_limited(f, LIMIT);
    offer_range(f->q, 1, LIMIT);
}

static void put_does_not_wait_while_there_is_room(struct fixture *f)
{
    static const int64_t timeouts[] = {0, 1, INT64_MAX, CLQ_FOREVER};
    for (size_t limit = 0; limit <= COUNT_OF(timeouts); limit += COUNT_OF(timeouts)) {
        fixture_renew_limited(f, limit);
        for (size_t i = 0; i < COUNT_OF(timeouts); i++)
            assert_ok(clq_put(f->q, item(i + 1), timeouts[i]));
        assert_holds(f->q, 1, 2, 3, 4);
    }
}

static void put_times_out_but_never_early(struct fixture *f)
{
    static const int64_t timeouts[] = {0, 1, 1000, 10 * MILLISECOND};
    start_full(f);
    for (size_t i = 0; i < COUNT_OF(timeouts); i++) {
        int64_t start = time_now();
        assert_status(clq_put(f->q, f, timeouts[i]), CLQ_ERR_TIMEOUT);
        assert_true(time_now() - start >= timeouts[i]);
    }
    assert_holds(f->q, 1, 2, 3, 4, 5, 6);
}

static void other_negative_timeouts_are_refused(struct fixture *f)
{
    assert_status(clq_put(f->q, f, -2), CLQ_ERR_OPTION);
    assert_status(clq_put(f->q, f, INT64_MIN), CLQ_ERR_OPTION);
    assert_true(clq_is_empty(f->q));
}

static void put_does_not_wait_for_memory(struct fixture *f)
{
    fixture_renew_limited(f, 1000);
    meter_refuse_all(&f->meter);
    clq_status status;
    while ((status = clq_put(f->q, f, CLQ_FOREVER)) == CLQ_OK)
        continue;
    assert_status(status, CLQ_ERR_NOMEM);
}

struct putters {
    clq_queue *q;
    clq_status expected;
    atomic_size_t returned;
};

static void put_patiently(void *context, size_t index)
{
    static const int64_t timeouts[] = {CLQ_FOREVER, INT64_MAX, 3600 * SECOND};
    struct putters *putters = context;
    int64_t timeout = timeouts[index % COUNT_OF(timeouts)];
    require(clq_put(putters->q, item(FIRST_PUT + index), timeout) == putters->expected);
    putters->returned++;
}

static struct team *put_to_sleep(struct putters *putters, size_t count)
{
    struct team *team = team_start(count, put_patiently, putters);
    await(team_is_asleep(team));
    return team;
}

static bool remove_by_iterator(clq_queue *q)
{
    clq_iter *it = open_iterator(q);
    iterate_range(it, 1, 3);
    bool removed = clq_iter_remove(it);
    clq_iter_close(it);
    return removed;
}

enum { WAYS_TO_MAKE_ROOM = 11 };

/* Takes or drops some items of a full queue, and says how many. */
static size_t make_room(clq_queue *q, size_t way)
{
    void *items[2];
    size_t number;
    switch (way) {
    case 0:
        return clq_poll(q) != NULL;
    case 1:
        return clq_poll_if(q, is_anything, NULL) != NULL;
    case 2:
        return clq_take(q, items, 0) == CLQ_OK;
    case 3:
        return clq_take_any(&q, 1, &number, items, 0) == CLQ_OK;
    case 4:
        return clq_take_many(q, items, 2, &number, 0) == CLQ_OK ? number : 0;
    case 5:
        return clq_drain(q, items, 2);
    case 6:
        return clq_remove(q, item(LIMIT));
    case 7:
        return clq_remove_first(q, is_same, item(3)) != NULL;
    case 8:
        return remove_by_iterator(q);
    case 9:
        return clq_remove_if(q, is_multiple, item(2));
    default:
        return clq_clear(q);
    }
}

static void every_call_that_takes_or_drops_wakes_a_putter_for_each_place(struct fixture *f)
{
    /* Each without and with a dispose function; or where threads are dear, some of them. */
    for (size_t way = is_slowed() ? f->variant.capacity : 0; way < (size_t)2 * WAYS_TO_MAKE_ROOM;
         way += is_slowed() ? CAPACITIES : 1) {
        f->options.dispose = way % 2 ? dispose_of_nothing : NULL;
        start_full(f);
        size_t places = make_room(f->q, way / 2);
        assert_int_equal(fill_up(f->q), places);
        require(places > 0);

        start_full(f);
        struct putters putters = {f->q, CLQ_OK, 0};
        struct team *team = put_to_sleep(&putters, places);
        require(make_room(f->q, way / 2) == places);
        await(putters.returned == places);
        team_join(team);
        assert_int_equal(fill_up(f->q), 0);
    }
}

static void close_wakes_every_putter_and_takers_drain_the_rest(struct fixture *f)
{
    atomic_size_t disposed = 0;
    fixture_renew_disposing(f, dispose_by_counting, &disposed);
    start_full(f);
    struct putters putters = {f->q, CLQ_ERR_CLOSED, 0};
    struct team *team = put_to_sleep(&putters, PUTTERS);
    clq_close(f->q);
    await(putters.returned == PUTTERS);
    team_join(team);
    require(clq_put(f->q, f, CLQ_FOREVER) == CLQ_ERR_CLOSED);
    poll_range(f->q, 1, LIMIT);
    require(clq_put(f->q, f, CLQ_FOREVER) == CLQ_ERR_CLOSED && clq_is_empty(f->q));
    fixture_destroy(f);
    assert_int_equal(disposed, 0);
}

static void a_blocked_putter_neither_spins_nor_keeps_waking(struct fixture *f)
{
    start_full(f);
    /* The first wait pays for page faults, and for translation under an emulator. */
    clq_put(f->q, f, 5 * MILLISECOND);
    const struct usage before = thread_usage();
    assert_status(clq_put(f->q, f, 100 * MILLISECOND), CLQ_ERR_TIMEOUT);
    assert_idle_since(before);
}

/* With so little room, both sides sleep again and again. A lost wakeup stops them all. */
static void no_wakeup_is_lost_in_either_direction(struct fixture *f)
{
    static const size_t shapes[][3] = {{1, 1, 1}, {1, 4, 4}, {2, 5, 1}, {16, 3, 3}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        f->options.prefer = i % 2 ? CLQ_PREFER_LATENCY : CLQ_PREFER_THROUGHPUT;
        fixture_renew_limited(f, shapes[i][0]);
        run_traffic(f->q, (struct traffic){shapes[i][1], shapes[i][2], scaled(2000) / shapes[i][1],
                                           .blocking = true});
    }
}

static const struct claim claims[] = {
    CLAIM(put_does_not_wait_while_there_is_room),
    CLAIM(put_times_out_but_never_early),
    CLAIM(other_negative_timeouts_are_refused),
    CLAIM(put_does_not_wait_for_memory),
    CLAIM(every_call_that_takes_or_drops_wakes_a_putter_for_each_place),
    CLAIM(close_wakes_every_putter_and_takers_drain_the_rest),
    CLAIM_ON(each_backend, a_blocked_putter_neither_spins_nor_keeps_waking),
    CLAIM(no_wakeup_is_lost_in_either_direction),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
