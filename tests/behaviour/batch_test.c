/* offer_all and drain. */
#include "tests/support/claims.h"
#include "tests/support/traffic.h"

#include <sched.h>

static void a_batch_of_any_size_is_appended_in_order(struct fixture *f)
{
    static const size_t sizes[] = {0, 1, 2, 3, 4, 5, 64, 1023, 1024, 1025, 2500};
    size_t last = 0;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        assert_ok(offer_batch(f->q, last + 1, last + sizes[i]));
        last += sizes[i] + 1;
        offer_range(f->q, last, last);
        assert_int_equal(clq_size(f->q), last);
    }
    poll_range(f->q, 1, last);
    assert_null(clq_poll(f->q));
}

static void an_empty_batch_needs_no_array(struct fixture *f)
{
    assert_ok(clq_offer_all(f->q, NULL, 0));
    assert_true(clq_is_empty(f->q));
}

static void a_null_anywhere_in_a_batch_adds_nothing(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    for (size_t i = 0; i < 5; i++) {
        void *items[5] = {f, f, f, f, f};
        items[i] = NULL;
        assert_status(clq_offer_all(f->q, items, 5), CLQ_ERR_ITEM);
        assert_holds(f->q, 1);
    }
}

static void a_queue_can_be_filled_from_a_copy_of_itself(struct fixture *f)
{
    void *items[3];
    offer_range(f->q, 1, 3);
    assert_ok(clq_offer_all(f->q, items, clq_to_array(f->q, items, 3)));
    assert_holds(f->q, 1, 2, 3, 1, 2, 3);
}

static void drain_takes_the_oldest_up_to_its_capacity(struct fixture *f)
{
    void *items[4] = {f, f, f, f};
    offer_range(f->q, 1, 6);
    remove_range(f->q, 2, 2);
    assert_int_equal(clq_drain(f->q, items, 0), 0);
    assert_int_equal(clq_drain(f->q, items, 3), 3);
    assert_memory_equal(items, ((void *[]){item(1), item(3), item(4), f}), sizeof items);
    assert_int_equal(clq_drain(f->q, items, 4), 2);
    assert_memory_equal(items, ((void *[]){item(5), item(6), item(4), f}), sizeof items);
    assert_int_equal(clq_drain(f->q, items, 4), 0);
}

enum { SENDERS = 4, BATCH = 7 };

/* A batch is the numbers from 8n + 1 to 8n + 7, and a single offer is a multiple of 8. */
static void send_batches_and_singles(void *q, size_t sender)
{
    for (size_t round = 1; round <= scaled(2000); round++) {
        size_t single = (round * SENDERS + sender) * (BATCH + 1);
        offer_range(q, single, single);
        require(offer_batch(q, single + 1, single + BATCH) == CLQ_OK);
        if (round % 64 == 0)
            sched_yield();
    }
}

static void a_batch_arrives_whole_and_unbroken(struct fixture *f)
{
    struct team *senders = team_start(SENDERS, send_batches_and_singles, f->q);
    for (size_t left = scaled(2000) * SENDERS * 2; left > 0; left--) {
        void *first;
        require(clq_take(f->q, &first, PATIENCE) == CLQ_OK);
        size_t number = number_of(first);
        require(number % (BATCH + 1) <= 1);
        /* These polls do not wait, so the rest must be there as soon as the first is. */
        if (number % (BATCH + 1) == 1)
            poll_range(f->q, number + 1, number + BATCH - 1);
    }
    team_join(senders);
    assert_true(clq_is_empty(f->q));
}

static void batches_are_delivered_once_and_in_order(struct fixture *f)
{
    run_traffic(f->q, (struct traffic){4, 4, scaled(20000), .batch = 64});
    run_traffic(f->q, (struct traffic){4, 4, scaled(10000), .batch = 3});
}

static size_t bytes_per_item_when_mixed(struct fixture *f, size_t singles, size_t batch)
{
    fixture_renew(f);
    offer_range(f->q, 1, 3000);
    size_t before = f->meter.bytes;
    size_t count = 0;
    for (; count < 6000; count += singles + batch) {
        offer_range(f->q, 1, singles);
        assert_ok(offer_batch(f->q, 1, batch));
    }
    return (f->meter.bytes - before) / count;
}

/* A wasted wide node would cost thousands of bytes an item. The classic node is the yardstick. */
static void small_batches_among_single_offers_waste_no_wide_nodes(struct fixture *f)
{
    static const size_t mixes[][2] = {{0, 2}, {1, 2}, {3, 2}, {5, 3}, {13, 5}, {100, 2}, {1, 65}};
    f->options.node_capacity = 1;
    size_t classic = bytes_per_item_when_mixed(f, 1, 2);
    f->options.node_capacity = f->variant.capacity;
    for (size_t i = 0; i < COUNT_OF(mixes); i++)
        assert_in_range(bytes_per_item_when_mixed(f, mixes[i][0], mixes[i][1]), 1, classic);
}

static const struct claim claims[] = {
    CLAIM(a_batch_of_any_size_is_appended_in_order),
    CLAIM(an_empty_batch_needs_no_array),
    CLAIM(a_null_anywhere_in_a_batch_adds_nothing),
    CLAIM(a_queue_can_be_filled_from_a_copy_of_itself),
    CLAIM(drain_takes_the_oldest_up_to_its_capacity),
    CLAIM(a_batch_arrives_whole_and_unbroken),
    CLAIM(batches_are_delivered_once_and_in_order),
    CLAIM_ON(each_backend, small_batches_among_single_offers_waste_no_wide_nodes),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
