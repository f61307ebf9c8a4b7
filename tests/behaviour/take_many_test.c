/* Taking a batch with one wait. */
#include "tests/support/claims.h"

/* The status of a call that is meant to fail, which must count no item. */
static clq_status take_none(clq_queue *q, size_t capacity, int64_t timeout)
{
    void *items[4];
    size_t count = 1;
    clq_status status = clq_take_many(q, items, capacity, &count, timeout);
    require(count == 0);
    return status;
}

static void it_takes_what_is_there_up_to_its_capacity_and_waits_for_no_more(struct fixture *f)
{
    void *items[4] = {f, f, f, f};
    size_t count;
    offer_range(f->q, 1, 7);
    remove_range(f->q, 3, 3);
    assert_ok(clq_take_many(f->q, items, 1, &count, 0));
    assert_int_equal(count, 1);
    assert_memory_equal(items, ((void *[]){item(1), f, f, f}), sizeof items);
    assert_ok(clq_take_many(f->q, items, 3, &count, CLQ_FOREVER));
    assert_int_equal(count, 3);
    assert_memory_equal(items, ((void *[]){item(2), item(4), item(5), f}), sizeof items);
    assert_ok(clq_take_many(f->q, items, 4, &count, CLQ_FOREVER));
    assert_int_equal(count, 2);
    assert_memory_equal(items, ((void *[]){item(6), item(7), item(5), f}), sizeof items);
}

static void it_times_out_but_never_early(struct fixture *f)
{
    assert_status(take_none(f->q, 4, 0), CLQ_ERR_TIMEOUT);
    int64_t start = time_now();
    assert_status(take_none(f->q, 4, 5 * MILLISECOND), CLQ_ERR_TIMEOUT);
    assert_true(time_now() - start >= 5 * MILLISECOND);
}

static void no_capacity_and_other_negative_timeouts_are_refused(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    assert_status(take_none(f->q, 0, CLQ_FOREVER), CLQ_ERR_OPTION);
    assert_status(take_none(f->q, 4, -2), CLQ_ERR_OPTION);
    assert_holds(f->q, 1);
}

static void take_a_batch_and_then_the_close(void *q, size_t index)
{
    (void)index;
    void *items[100];
    size_t count;
    require(clq_take_many(q, items, COUNT_OF(items), &count, CLQ_FOREVER) == CLQ_OK && count == 70);
    for (size_t i = 0; i < count; i++)
        require(items[i] == item(i + 1));
    require(take_none(q, 4, CLQ_FOREVER) == CLQ_ERR_CLOSED);
}

static void a_sleeper_gets_a_whole_batch_and_is_woken_by_the_close(struct fixture *f)
{
    struct team *taker = team_start(1, take_a_batch_and_then_the_close, f->q);
    await(team_is_asleep(taker));
    require(offer_batch(f->q, 1, 70) == CLQ_OK);
    await(clq_is_empty(f->q) && team_is_asleep(taker));
    clq_close(f->q);
    team_join(taker);
}

static void it_drains_a_closed_queue_first(struct fixture *f)
{
    offer_range(f->q, 1, 70);
    clq_close(f->q);
    take_a_batch_and_then_the_close(f->q, 0);
}

static const struct claim claims[] = {
    CLAIM(it_takes_what_is_there_up_to_its_capacity_and_waits_for_no_more),
    CLAIM(it_times_out_but_never_early),
    CLAIM(no_capacity_and_other_negative_timeouts_are_refused),
    CLAIM(a_sleeper_gets_a_whole_batch_and_is_woken_by_the_close),
    CLAIM(it_drains_a_closed_queue_first),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
