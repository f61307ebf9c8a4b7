/* max_items: exactly that many fit, and a small limit makes a small queue. */
#include "tests/support/claims.h"
#include "tests/support/player.h"
#include "tests/support/traffic.h"

static void exactly_the_limit_fits_lap_after_lap(struct fixture *f)
{
    static const size_t limits[] = {1, 2, 3, 16, 63, 64, 65, 1024, 1025};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        fixture_renew_limited(f, limits[i]);
        for (size_t lap = 0; lap < 2 + scaled(4); lap++) {
            assert_int_equal(fill_up(f->q), limits[i]);
            assert_int_equal(clq_size(f->q), limits[i]);
            poll_range(f->q, 1, limits[i]);
            pass_through(f->q, lap);
        }
    }
}

static void the_largest_limits_do_not_wrap(struct fixture *f)
{
    static const size_t limits[] = {UINT32_MAX, SIZE_MAX / 2, SIZE_MAX - 1, SIZE_MAX};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        fixture_renew_limited(f, limits[i]);
        pass_through(f->q, 100);
        offer_range(f->q, 1, 100);
        remove_range(f->q, 50, 100);
        assert_ok(offer_batch(f->q, 50, 200));
        poll_range(f->q, 1, 200);
    }
}

static void a_batch_goes_in_whole_or_not_at_all(struct fixture *f)
{
    enum { LIMIT = 70 };
    fixture_renew_limited(f, LIMIT);
    for (size_t held = 0; held <= LIMIT; held++) {
        offer_range(f->q, 1, held);
        assert_status(offer_batch(f->q, held + 1, LIMIT + 1), CLQ_ERR_FULL);
        assert_int_equal(clq_size(f->q), held);
        assert_ok(offer_batch(f->q, held + 1, LIMIT));
        assert_int_equal(fill_up(f->q), 0);
        poll_range(f->q, 1, LIMIT);
    }
}

static void a_bad_item_and_the_close_come_before_full(struct fixture *f)
{
    fixture_renew_limited(f, 2);
    offer_range(f->q, 1, 2);
    assert_status(clq_offer(f->q, NULL), CLQ_ERR_ITEM);
    assert_status(clq_offer_all(f->q, (void *[]){f, NULL}, 2), CLQ_ERR_ITEM);
    clq_close(f->q);
    assert_status(clq_offer(f->q, f), CLQ_ERR_CLOSED);
    assert_status(offer_batch(f->q, 1, 2), CLQ_ERR_CLOSED);
    assert_status(offer_batch(f->q, 1, 3), CLQ_ERR_CLOSED);
    assert_holds(f->q, 1, 2);
}

static void a_refused_offer_allocates_and_disposes_of_nothing(struct fixture *f)
{
    atomic_size_t disposed = 0;
    f->options.max_items = 4;
    fixture_renew_disposing(f, dispose_by_counting, &disposed);
    offer_range(f->q, 1, 4);
    meter_refuse_all(&f->meter);
    assert_status(clq_offer(f->q, f), CLQ_ERR_FULL);
    assert_status(offer_batch(f->q, 1, 100), CLQ_ERR_FULL);
    fixture_destroy(f);
    assert_int_equal(f->meter.refusals, 0);
    assert_int_equal(disposed, 4);
}

static void an_offer_that_found_no_memory_uses_up_no_room(struct fixture *f)
{
    fixture_renew_limited(f, 200);
    meter_refuse_all(&f->meter);
    assert_status(offer_batch(f->q, 1, 200), CLQ_ERR_NOMEM);
    size_t accepted = 0;
    for (size_t i = 0; i < 200; i++)
        accepted += clq_offer(f->q, f) == CLQ_OK;
    meter_refuse_none(&f->meter);
    assert_int_equal(accepted + fill_up(f->q), 200);
}

/* The holes lie between the ends at first, and then the head passes them. */
static void holes_make_room_once_and_only_once(struct fixture *f)
{
    fixture_renew_limited(f, 300);
    for (size_t lap = 0; lap < 4; lap++) {
        offer_range(f->q, 1001, 1300);
        remove_range(f->q, 1010, 1209);
        assert_int_equal(fill_up(f->q), 200);
        for (size_t i = 0; i < 400; i++) {
            assert_non_null(clq_poll(f->q));
            assert_int_equal(fill_up(f->q), 1);
        }
        assert_int_equal(clq_clear(f->q), 300);
    }
}

static void an_item_that_stays_in_front_costs_only_its_own_place(struct fixture *f)
{
    fixture_renew_limited(f, 3);
    offer_range(f->q, 9, 9);
    for (size_t round = 0; round < scaled(5000); round++) {
        if (round % 2)
            assert_ok(offer_batch(f->q, 1, 2));
        assert_int_equal(fill_up(f->q), round % 2 ? 0 : 2);
        remove_range(f->q, 1, 2);
    }
}

enum { THREADS = 6, SHARE = 3 };

/* No thread has more than its share in the queue or in flight, so there is always room. */
static void keep_within_a_share(void *q, size_t index)
{
    const size_t first = index * SHARE + 1;
    const size_t last = first + SHARE - 1;
    for (size_t round = 0; round < scaled(3000); round++) {
        if (round % 2)
            require(offer_batch(q, first, last) == CLQ_OK);
        else
            offer_range(q, first, last);
        remove_range(q, first + 1, last);
        remove_range(q, first, first);
    }
}

static void offer_and_poll(void *q, size_t index)
{
    for (size_t round = 0; round < scaled(20000); round++)
        require(clq_offer(q, item(index + 1)) == CLQ_OK && clq_poll(q));
}

static void racing_threads_are_never_refused_while_there_is_room(struct fixture *f)
{
    fixture_renew_limited(f, (size_t)THREADS * SHARE);
    run_threads(THREADS, keep_within_a_share, f->q);
    assert_int_equal(fill_up(f->q), THREADS * SHARE);
    fixture_renew_limited(f, THREADS);
    run_threads(THREADS, offer_and_poll, f->q);
    assert_int_equal(fill_up(f->q), THREADS);
}

struct crush {
    clq_queue *q;
    long limit;
    atomic_long fewest; /* counted after offers and before polls, so the queue holds no fewer */
};

static void push_against_the_limit(void *context, size_t index)
{
    struct crush *crush = context;
    const long batch = 1 + (long)index % 3;
    for (size_t round = 0; round < scaled(10000); round++) {
        clq_status status =
            batch == 1 ? clq_offer(crush->q, item(1)) : offer_batch(crush->q, 1, (size_t)batch);
        if (status == CLQ_OK) {
            require(atomic_fetch_add(&crush->fewest, batch) + batch <= crush->limit);
            continue;
        }
        require(status == CLQ_ERR_FULL);
        crush->fewest--;
        if (!(round % 4 ? clq_poll(crush->q) != NULL : clq_remove(crush->q, item(2))))
            crush->fewest++;
    }
}

static void racing_threads_never_pass_the_limit(struct fixture *f)
{
    for (long limit = 4; limit <= 400; limit *= 100) {
        fixture_renew_limited(f, (size_t)limit);
        struct crush crush = {f->q, limit, 0};
        run_threads(THREADS, push_against_the_limit, &crush);
        assert_int_equal(fill_up(f->q), limit - crush.fewest);
    }
}

static void play_freely(void *context, size_t id)
{
    struct player player = player_like(context, id);
    for (size_t turn = 0; turn < scaled(3000); turn++)
        move_any(&player);
}

static void the_limit_is_exact_after_every_call_has_raced(struct fixture *f)
{
    struct ledger ledger = {0};
    f->options.max_items = 40;
    fixture_renew_disposing(f, parcel_dispose, &ledger);
    run_threads(THREADS, play_freely, &(struct player){f->q, &ledger, .max_items = 40});
    size_t held = (size_t)ledger_outstanding(&ledger);
    require(fill_up(f->q) == 40 - held);
    remove_range(f->q, 1, 40 - held);
    fixture_destroy(f);
    assert_true(ledger_balances(&ledger));
}

static void limited_traffic_is_delivered_once_and_in_order(struct fixture *f)
{
    fixture_renew_limited(f, 64);
    run_traffic(f->q, (struct traffic){3, 3, .items_each = scaled(3000)});
    run_traffic(f->q, (struct traffic){3, 3, scaled(3000), .batch = 7});
    assert_int_equal(fill_up(f->q), 64);
}

static void run_laps(clq_queue *q, size_t limit, size_t items)
{
    for (size_t done = 0; done < items; done += 2 * limit) {
        poll_range(q, 1, fill_up(q));
        pass_through(q, limit);
    }
}

/* Room for a few nodes that are each a few times as wide as the limit, of tagged's wide slots. */
static size_t bytes_allowed(size_t limit)
{
    return 6 * KIB + limit * 256;
}

static void memory_is_in_proportion_to_the_limit(struct fixture *f)
{
    for (size_t limit = 1; limit <= 1024; limit *= 4) {
        fixture_renew_limited(f, limit);
        run_laps(f->q, limit, scaled(100000));
        /* rcu frees in waves, which fill the cache. */
        fixture_require_at_most(f, bytes_allowed(limit) + (only_rcu(f->variant) ? 10 * KIB : 0));
    }
}

static void steady_traffic_does_not_call_the_allocator(struct fixture *f)
{
    for (size_t limit = 1; limit <= scaled(1024); limit *= 4) {
        fixture_renew_limited(f, limit);
        /*
         * Enough laps for one to have begun at the worst place between two scans. With a node per
         * item there are some 60 places, and the ends' hop of two nodes doubles them.
         */
        run_laps(f->q, limit, 10000 + 300 * limit);
        size_t calls = f->meter.requests + f->meter.releases;
        run_laps(f->q, limit, scaled(100000));
        assert_int_equal(f->meter.requests + f->meter.releases, calls);
    }
}

/* Races may need a node more than before, now and then, but not one for every few items. */
static void nor_does_a_pipeline_but_for_a_few_nodes(struct fixture *f)
{
    fixture_renew_limited(f, 16);
    run_traffic(f->q, (struct traffic){1, 1, .items_each = scaled(30000)});
    /* The 4 KiB that await a scan are more nodes where pointers are narrower. */
    assert_in_range(f->meter.requests, 1, 800 / sizeof(void *));
    fixture_require_at_most(f, 2 * bytes_allowed(16));
}

static const struct claim claims[] = {
    CLAIM(exactly_the_limit_fits_lap_after_lap),
    CLAIM(the_largest_limits_do_not_wrap),
    CLAIM(a_batch_goes_in_whole_or_not_at_all),
    CLAIM(a_bad_item_and_the_close_come_before_full),
    CLAIM(a_refused_offer_allocates_and_disposes_of_nothing),
    CLAIM(an_offer_that_found_no_memory_uses_up_no_room),
    CLAIM(holes_make_room_once_and_only_once),
    CLAIM(an_item_that_stays_in_front_costs_only_its_own_place),
    CLAIM(racing_threads_are_never_refused_while_there_is_room),
    CLAIM(racing_threads_never_pass_the_limit),
    CLAIM(the_limit_is_exact_after_every_call_has_raced),
    CLAIM(limited_traffic_is_delivered_once_and_in_order),
    CLAIM_ON(built_in, memory_is_in_proportion_to_the_limit),
    CLAIM_ON(hazard_and_tagged, steady_traffic_does_not_call_the_allocator),
    CLAIM_ON(hazard_and_tagged, nor_does_a_pipeline_but_for_a_few_nodes),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
