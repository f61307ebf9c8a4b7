/* How much memory a queue holds, in bytes from its allocator: new, full, and after a burst. */
#include "tests/support/claims.h"

static bool has_memory_targets(struct variant variant)
{
    return each_backend(variant) && variant.backend != CLQ_BACKEND_CUSTOM;
}

static bool has_targets_for_giving_back(struct variant variant)
{
    return has_memory_targets(variant) && all_but_tagged(variant);
}

static void a_new_queue_takes_at_most_1_kib(struct fixture *f)
{
    report("%zu bytes\n", (size_t)f->meter.bytes);
    assert_in_range(f->meter.bytes, 1, KIB);
}

static void ten_million_items_take_10_bytes_each_or_18_on_tagged(struct fixture *f)
{
    size_t count = scaled(10000000);
    offer_range(f->q, 1, count);
    report("%.3f bytes an item\n", (double)f->meter.bytes / (double)count);
    assert_in_range(f->meter.bytes, count, count * (all_but_tagged(f->variant) ? 10 : 18));
}

static void a_drained_burst_leaves_at_most_2_mib_with_no_further_call(struct fixture *f)
{
    offer_range(f->q, 1, scaled(10000000));
    poll_range(f->q, 1, scaled(10000000));
    fixture_require_at_most(f, 2 * MIB);
    report("%zu bytes\n", fixture_bytes_at_rest(f));
}

static void ten_thousand_queues_keep_20_kib_each_after_a_burst(struct fixture *f)
{
    static clq_queue *queues[10000];
    size_t count = scaled(COUNT_OF(queues));
    require(count > 0);
    fixture_destroy(f);
    for (size_t i = 0; i < count; i++) {
        queues[i] = fixture_create(f);
        offer_range(queues[i], 1, 10000);
        poll_range(queues[i], 1, 10000);
    }
    fixture_require_at_most(f, count * 20 * KIB);
    report("%zu bytes a queue\n", fixture_bytes_at_rest(f) / count);
    for (size_t i = 0; i < count; i++)
        clq_destroy(queues[i]);
}

static const struct claim claims[] = {
    CLAIM(a_new_queue_takes_at_most_1_kib),
    CLAIM_ON(has_memory_targets, ten_million_items_take_10_bytes_each_or_18_on_tagged),
    CLAIM_ON(has_targets_for_giving_back,
             a_drained_burst_leaves_at_most_2_mib_with_no_further_call),
    CLAIM_ON(has_targets_for_giving_back, ten_thousand_queues_keep_20_kib_each_after_a_burst),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
