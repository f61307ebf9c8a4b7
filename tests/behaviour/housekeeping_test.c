/* Failing allocators, trim, statistics and destroy. */
#include "tests/support/claims.h"

/* Offers items from `last` + 1 on, and returns the last that went in. */
static size_t offer_despite_failures(struct fixture *f, size_t last, size_t count)
{
    size_t refusals = f->meter.refusals;
    clq_status status =
        count == 1 ? clq_offer(f->q, item(last + 1)) : offer_batch(f->q, last + 1, last + count);
    assert_status(status, f->meter.refusals > refusals ? CLQ_ERR_NOMEM : CLQ_OK);
    last += status == CLQ_OK ? count : 0;
    assert_int_equal(clq_size(f->q), last);
    return last;
}

static void iterate_despite_failures(clq_queue *q, size_t last)
{
    clq_iter *it = item(1);
    clq_status status = clq_iter_open(q, &it);
    assert_status(status, it ? CLQ_OK : CLQ_ERR_NOMEM);
    if (it)
        iterate_range(it, 1, last);
    clq_iter_close(it);
}

static void live_despite_failures(struct fixture *f)
{
    clq_status status = clq_create_with(&f->q, &f->options);
    assert_status(status, f->q ? CLQ_OK : CLQ_ERR_NOMEM);
    if (!f->q)
        return;
    size_t last = 0;
    for (size_t i = 0; i < 20; i++)
        last = offer_despite_failures(f, last, 1);
    last = offer_despite_failures(f, last, each_backend(f->variant) ? 6000 : 9);
    last = offer_despite_failures(f, last, 1);
    last = offer_despite_failures(f, last, 2);
    iterate_despite_failures(f->q, last);
    poll_range(f->q, 1, last);
    assert_null(clq_poll(f->q));
}

static void fail_each_allocation_in_turn(struct fixture *f, size_t in_a_row)
{
    size_t granted = 0;
    do {
        fixture_destroy(f);
        f->meter.refusals = 0;
        meter_refuse(&f->meter, granted++, in_a_row);
        live_despite_failures(f);
    } while (f->meter.refusals > 0);
    assert_true(granted > 8);
}

static void any_one_failed_allocation_loses_and_leaks_nothing(struct fixture *f)
{
    fail_each_allocation_in_turn(f, 1);
}

static void memory_may_run_out_for_good_at_any_allocation(struct fixture *f)
{
    fail_each_allocation_in_turn(f, 1000000);
}

static void calls_without_a_status_need_no_memory(struct fixture *f)
{
    void *items[2];
    offer_range(f->q, 1, 100);
    meter_refuse_all(&f->meter);
    assert_true(clq_contains(f->q, item(50)) && clq_find(f->q, is_same, item(50)));
    assert_true(clq_remove(f->q, item(51)) && clq_remove_first(f->q, is_same, item(53)));
    assert_int_equal(clq_remove_if(f->q, is_multiple, item(2)), 50);
    assert_int_equal(clq_to_array(f->q, items, 2) + clq_drain(f->q, items, 2), 4);
    assert_item(clq_poll_if(f->q, is_anything, NULL), 5);
    clq_trim(f->q);
    clq_close(f->q);
    assert_true(clq_is_closed(f->q));
    assert_int_equal(clq_clear(f->q), 45);
    assert_int_equal(f->meter.refusals, 0);
}

static void destroy_gives_back_linked_cached_and_retired_nodes(struct fixture *f)
{
    offer_range(f->q, 1, 10000);
    poll_range(f->q, 1, 5000);
    clq_destroy(f->q);
    f->q = NULL;
    assert_int_equal(f->meter.bytes, 0);
    assert_int_equal(f->meter.releases, f->meter.requests);
}

static void destroy_does_not_wait_for_readers_of_other_queues(struct fixture *f)
{
    clq_queue *other;
    clq_options options = variant_options(f->variant);
    assert_ok(clq_create_with(&other, &options));
    clq_iter *it = open_iterator(other);
    destroy_gives_back_linked_cached_and_retired_nodes(f);
    assert_ok(clq_create_with(&f->q, &options));
    pass_through(f->q, 5000);
    fixture_destroy(f);
    clq_iter_close(it);
    clq_destroy(other);
}

static void assert_stats_match_meter(struct fixture *f, size_t bytes_besides_nodes)
{
    fixture_settle(f);
    clq_stats stats = stats_of(f->q);
    assert_int_equal(bytes_in_nodes(f->q) + bytes_besides_nodes, f->meter.bytes);
    assert_int_equal(stats.linked_nodes + stats.cached_nodes + stats.retired_nodes + 1,
                     f->meter.requests - f->meter.releases);
}

static void statistics_account_for_every_byte_and_node(struct fixture *f)
{
    clq_stats fresh = stats_of(f->q);
    size_t bytes_besides_nodes = f->meter.bytes - fresh.linked_bytes;
    assert_int_equal(fresh.linked_nodes, 1);
    assert_int_equal(fresh.cached_nodes + fresh.retired_nodes, 0);

    offer_range(f->q, 1, 6000);
    assert_int_equal(stats_of(f->q).linked_bytes + bytes_besides_nodes, f->meter.bytes);
    if (!each_backend(f->variant))
        assert_int_equal(stats_of(f->q).linked_nodes, 6000 / f->variant.capacity);
    poll_range(f->q, 1, 4000);
    assert_stats_match_meter(f, bytes_besides_nodes);
    clq_clear(f->q);
    assert_stats_match_meter(f, bytes_besides_nodes);
    assert_true(stats_of(f->q).cached_nodes > 0);
    assert_in_range(stats_of(f->q).linked_nodes, 1, 2);
}

static void statistics_fill_only_the_fields_that_both_sides_know(struct fixture *f)
{
    clq_stats earlier = {.struct_size = offsetof(clq_stats, linked_bytes), .linked_bytes = 7};
    clq_get_stats(f->q, &earlier);
    assert_int_equal(earlier.struct_size, offsetof(clq_stats, linked_bytes));
    assert_int_equal(earlier.linked_nodes, 1);
    assert_int_equal(earlier.linked_bytes, 7);

    struct {
        clq_stats known;
        size_t novelty;
    } later = {{.struct_size = sizeof later}, 7};
    clq_get_stats(f->q, &later.known);
    assert_int_equal(later.known.linked_nodes, 1);
    assert_int_equal(later.novelty, 7);
}

static void trim_gives_back_all_but_the_list_and_keeps_the_items(struct fixture *f)
{
    offer_range(f->q, 1, 8000);
    poll_range(f->q, 1, 7000);
    fixture_settle(f);
    size_t before = f->meter.bytes;
    clq_trim(f->q);
    clq_stats stats = stats_of(f->q);
    if (all_but_tagged(f->variant)) {
        assert_int_equal(stats.cached_nodes + stats.retired_nodes, 0);
        assert_true(f->meter.bytes < before);
    } else {
        assert_int_equal(f->meter.releases, 0);
    }
    poll_range(f->q, 7001, 8000);
}

static const struct claim claims[] = {
    CLAIM(any_one_failed_allocation_loses_and_leaks_nothing),
    CLAIM(memory_may_run_out_for_good_at_any_allocation),
    CLAIM(calls_without_a_status_need_no_memory),
    CLAIM(destroy_gives_back_linked_cached_and_retired_nodes),
    CLAIM(destroy_does_not_wait_for_readers_of_other_queues),
    CLAIM(statistics_account_for_every_byte_and_node),
    CLAIM(statistics_fill_only_the_fields_that_both_sides_know),
    CLAIM(trim_gives_back_all_but_the_list_and_keeps_the_items),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
