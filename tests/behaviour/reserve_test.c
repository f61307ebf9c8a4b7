/* clq_reserve: within its bounds, the allocator is not called. */
#include "tests/support/claims.h"
#include "tests/support/steps.h"

enum { ITEMS = 300, THREADS = 4 };

static size_t allocator_calls(struct fixture *f)
{
    return f->meter.requests + f->meter.releases;
}

/* After some use, so that it has nodes and chunks that are not the reserve's. */
static size_t renew_with_reserve(struct fixture *f, size_t items, size_t threads)
{
    size_t value[4] = {0};
    f->options.value_size = sizeof value;
    fixture_renew_limited(f, items);
    for (size_t i = 0; i < items; i++)
        assert_ok(clq_send(f->q, value, 0));
    for (size_t i = 0; i < items / 2; i++)
        assert_ok(clq_receive(f->q, value, 0));
    assert_ok(clq_reserve(f->q, items, threads));
    return allocator_calls(f);
}

static void fill_and_empty(clq_queue *q, size_t laps)
{
    size_t value[4] = {0};
    for (clq_status status; laps > 0; laps--) {
        while ((status = clq_send(q, value, 0)) == CLQ_OK)
            continue;
        require(status == CLQ_ERR_TIMEOUT);
        while (clq_receive(q, value, 0) == CLQ_OK)
            continue;
    }
}

static void it_is_refused_where_garbage_has_no_bound(struct fixture *f)
{
    assert_status(clq_reserve(f->q, 1, 1),
                  hazard_and_tagged(f->variant) ? CLQ_OK : CLQ_ERR_UNSUPPORTED);
    assert_status(clq_reserve(f->q, 1, 0), CLQ_ERR_OPTION);
    assert_status(clq_reserve(NULL, 1, 1), CLQ_ERR_OPTION);
}

static void without_memory_it_changes_nothing(struct fixture *f)
{
    f->options.value_size = 8;
    fixture_renew(f);
    const size_t bytes = f->meter.bytes;
    for (size_t granted = 0; granted < 2; granted++) {
        meter_refuse(&f->meter, granted, 10);
        assert_status(clq_reserve(f->q, ITEMS, THREADS), CLQ_ERR_NOMEM);
    }
    meter_refuse_all(&f->meter);
    for (size_t huge = SIZE_MAX; huge > SIZE_MAX >> 12; huge /= 2) {
        assert_status(clq_reserve(f->q, huge, 1), CLQ_ERR_NOMEM);
        assert_status(clq_reserve(f->q, 1, huge), CLQ_ERR_NOMEM);
    }
    assert_int_equal(f->meter.bytes, bytes);
}

static void it_holds_for_any_number_of_items_and_through_a_trim(struct fixture *f)
{
    for (size_t items = 1; items < 6000; items = 4 * items + 1) {
        size_t calls = renew_with_reserve(f, items, 1);
        fill_and_empty(f->q, 3 + scaled(4000) / items);
        assert_int_equal(allocator_calls(f), calls);
        clq_trim(f->q);
        calls = allocator_calls(f);
        assert_ok(clq_reserve(f->q, items / 2, 1));
        fill_and_empty(f->q, 3 + scaled(4000) / items);
        assert_int_equal(allocator_calls(f), calls);
    }
}

static void it_holds_for_batches_that_end_nodes_early(struct fixture *f)
{
    enum { MANY = 20000 };
    assert_ok(clq_reserve(f->q, MANY, 1));
    const size_t calls = allocator_calls(f);
    for (size_t size = 2; size < 600; size = 2 * size - 1) {
        size_t held = 0;
        for (; held + size <= MANY; held += size)
            assert_ok(offer_batch(f->q, held + 1, held + size));
        poll_range(f->q, 1, held);
    }
    assert_int_equal(allocator_calls(f), calls);
}

static void past_its_bounds_the_queue_grows_and_a_larger_one_can_follow(struct fixture *f)
{
    enum { MANY = 10000 };
    assert_ok(clq_reserve(f->q, 10, 1));
    assert_true(stats_of(f->q).cached_nodes > 0);
    offer_range(f->q, 1, MANY);
    poll_range(f->q, 1, MANY);
    assert_ok(clq_reserve(f->q, 2 * (size_t)MANY, 1));
    clq_trim(f->q);
    const size_t calls = allocator_calls(f);
    offer_range(f->q, 1, 2 * (size_t)MANY);
    poll_range(f->q, 1, 2 * (size_t)MANY);
    assert_int_equal(allocator_calls(f), calls);
}

static void reserve_a_little(void *q)
{
    stall_count_from_here();
    require(clq_reserve(q, 1, 2 * (size_t)THREADS) == CLQ_OK);
}

/* Neither reserve covers the other: one is for more items, and one for more threads. */
static bool reserve_a_lot_meanwhile(void *context, size_t step)
{
    enum { MANY = 1500 };
    struct fixture *f = context;
    struct stall stall;
    fixture_renew_limited(f, MANY);
    const bool stalled = stall_at_step(&stall, step, reserve_a_little, f->q);
    assert_ok(clq_reserve(f->q, MANY, 2));
    stall_finish(&stall);
    const size_t calls = allocator_calls(f);
    assert_ok(clq_reserve(f->q, MANY, 2 * (size_t)THREADS));
    fill_and_empty(f->q, 1);
    assert_int_equal(allocator_calls(f), calls);
    return stalled;
}

static void two_reserves_at_once_both_hold(struct fixture *f)
{
    f->options.value_size = 8;
    at_every_step(reserve_a_lot_meanwhile, f);
}

static void trade(void *q, size_t index)
{
    size_t value[4] = {index};
    for (size_t i = 0; i < 40; i++)
        require(
            !(index % 2 ? clq_send(q, value, CLQ_FOREVER) : clq_receive(q, value, CLQ_FOREVER)));
}

static void it_holds_while_threads_come_and_go(struct fixture *f)
{
    const size_t calls = renew_with_reserve(f, 16, THREADS + 1);
    for (size_t round = 0; round < scaled(100); round++)
        run_threads(THREADS, trade, f->q);
    assert_int_equal(allocator_calls(f), calls);
}

static void send_and_receive(void *q)
{
    size_t value[4] = {0};
    stall_count_from_here();
    clq_send(q, value, 0);
    clq_receive(q, value, 0);
}

/* The stalled threads are a step apart, and each is lapped before the next begins. */
static bool lap_stalled_threads(void *context, size_t step)
{
    struct fixture *f = context;
    struct stall stalls[THREADS];
    bool stalled = false;
    for (size_t i = 0; i < THREADS; i++) {
        stalled = stall_at_step(&stalls[i], THREADS * step + i, send_and_receive, f->q);
        fill_and_empty(f->q, 2);
    }
    for (size_t i = 0; i < THREADS; i++)
        stall_finish(&stalls[i]);
    return stalled;
}

static void it_holds_wherever_threads_stall(struct fixture *f)
{
    const size_t calls = renew_with_reserve(f, 64, THREADS + 1);
    at_every_step(lap_stalled_threads, f);
    assert_int_equal(allocator_calls(f), calls);
}

static const struct claim claims[] = {
    CLAIM(it_is_refused_where_garbage_has_no_bound),
    CLAIM_ON(hazard_and_tagged, without_memory_it_changes_nothing),
    CLAIM_ON(hazard_and_tagged, it_holds_for_any_number_of_items_and_through_a_trim),
    CLAIM_ON(hazard_and_tagged, it_holds_for_batches_that_end_nodes_early),
    CLAIM_ON(hazard_and_tagged, past_its_bounds_the_queue_grows_and_a_larger_one_can_follow),
    CLAIM_ON(hazard_and_tagged, two_reserves_at_once_both_hold),
    CLAIM_ON(hazard_and_tagged, it_holds_while_threads_come_and_go),
    CLAIM_ON(hazard_and_tagged, it_holds_wherever_threads_stall),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
