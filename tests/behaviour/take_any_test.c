/* Waiting on several queues. */
#include "tests/support/claims.h"
#include "tests/support/random.h"
#include "tests/support/traffic.h"
#include "tests/support/usage.h"

enum { HUNDREDS = 400 };

struct set {
    clq_queue *queues[HUNDREDS];
    size_t count;
    atomic_size_t taken;
};

/* Queues of the fixture's variant, or of all variants in turn. */
static void set_open(struct set *set, struct fixture *f, size_t count, bool mixed)
{
    *set = (struct set){.count = count};
    for (size_t i = 0; i < count; i++) {
        struct variant variant = variant_at(i % VARIANTS);
        clq_options options =
            variant_options(mixed && variant_is_built(variant) ? variant : f->variant);
        options.allocator = &f->allocator;
        require(clq_create_with(&set->queues[i], &options) == CLQ_OK);
    }
}

static void set_destroy(struct set *set)
{
    for (size_t i = 0; i < set->count; i++)
        clq_destroy(set->queues[i]);
}

static void require_taken(struct set *set, size_t from, size_t number)
{
    void *taken;
    size_t index;
    require(clq_take_any(set->queues, set->count, &index, &taken, CLQ_FOREVER) == CLQ_OK);
    require(index == from && taken == item(number));
}

static clq_status take_nothing(clq_queue **queues, size_t count, int64_t timeout)
{
    void *taken = queues;
    size_t index;
    clq_status status = clq_take_any(queues, count, &index, &taken, timeout);
    require(!taken);
    return status;
}

static void it_takes_from_the_first_queue_that_has_an_item(struct fixture *f)
{
    struct set set;
    set_open(&set, f, 3, false);
    offer_range(set.queues[2], 1, 2);
    offer_range(set.queues[1], 3, 4);
    require_taken(&set, 1, 3);
    offer_range(set.queues[0], 5, 5);
    require_taken(&set, 0, 5);
    require_taken(&set, 1, 4);
    require_taken(&set, 2, 1);
    assert_holds(set.queues[2], 2);
    set_destroy(&set);
}

/* The advice in clq_take_any(3), with every choice of which queues are busy. */
static void starting_after_the_queue_last_served_shares_evenly(struct fixture *f)
{
    enum { LANES = 5, SHARE = 6 };
    struct set set;
    set_open(&set, f, LANES, false);
    clq_queue *twice[2 * LANES];
    for (size_t i = 0; i < COUNT_OF(twice); i++)
        twice[i] = set.queues[i % LANES];

    for (unsigned busy = 1; busy < 1U << LANES; busy++) {
        size_t takes = 0;
        for (size_t lane = 0; lane < LANES; lane++) {
            if (busy >> lane & 1) {
                offer_range(set.queues[lane], 1, (size_t)LANES * SHARE);
                takes += SHARE;
            }
        }
        size_t served[LANES] = {0};
        for (size_t first = 0; takes > 0; takes--) {
            size_t index;
            void *taken;
            assert_ok(clq_take_any(twice + first, LANES, &index, &taken, 0));
            size_t lane = (first + index) % LANES;
            served[lane]++;
            first = (lane + 1) % LANES;
        }
        for (size_t lane = 0; lane < LANES; lane++) {
            assert_int_equal(served[lane], busy >> lane & 1 ? SHARE : 0);
            clq_clear(set.queues[lane]);
        }
    }
    set_destroy(&set);
}

static void it_times_out_but_never_early_while_any_queue_is_open(struct fixture *f)
{
    static const int64_t timeouts[] = {0, 1, 5 * MILLISECOND};
    struct set set;
    set_open(&set, f, 3, false);
    for (size_t i = 0; i < COUNT_OF(timeouts); i++) {
        int64_t start = time_now();
        assert_status(take_nothing(set.queues, 3, timeouts[i]), CLQ_ERR_TIMEOUT);
        assert_true(time_now() - start >= timeouts[i]);
        clq_close(set.queues[i * 2 % 3]);
    }
    assert_status(take_nothing(set.queues, 3, 0), CLQ_ERR_CLOSED);
    set_destroy(&set);
}

static void closed_queues_are_drained_first(struct fixture *f)
{
    struct set set;
    set_open(&set, f, 2, false);
    offer_range(set.queues[1], 1, 1);
    clq_close(set.queues[0]);
    clq_close(set.queues[1]);
    require_taken(&set, 1, 1);
    assert_status(take_nothing(set.queues, 2, CLQ_FOREVER), CLQ_ERR_CLOSED);
    set_destroy(&set);
}

static void no_queues_and_other_negative_timeouts_are_refused(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    assert_status(take_nothing(&f->q, 0, CLQ_FOREVER), CLQ_ERR_OPTION);
    assert_status(take_nothing(&f->q, 1, -2), CLQ_ERR_OPTION);
    assert_holds(f->q, 1);
}

/* Each item names its queue, by the number after its index. */
static void take_until_all_are_closed(void *context, size_t id)
{
    (void)id;
    struct set *set = context;
    void *taken;
    size_t index;
    clq_status status;
    while (!(status = clq_take_any(set->queues, set->count, &index, &taken, CLQ_FOREVER))) {
        require(set->queues[index] == set->queues[number_of(taken) - 1]);
        set->taken++;
    }
    require(status == CLQ_ERR_CLOSED);
}

static void wake_through(struct set *set, struct team *takers, size_t index)
{
    size_t before = set->taken;
    await(team_is_asleep(takers));
    offer_range(set->queues[index], index + 1, index + 1);
    await(set->taken == before + 1);
}

static void close_all_and_join(struct set *set, struct team *takers)
{
    for (size_t i = 0; i < set->count; i++)
        clq_close(set->queues[i]);
    team_join(takers);
}

static void any_queue_wakes_it_though_the_others_close(struct fixture *f)
{
    struct set set;
    set_open(&set, f, 4, false);
    struct team *takers = team_start(3, take_until_all_are_closed, &set);
    for (size_t closed = 0; closed < set.count; closed++) {
        for (size_t index = closed; index < set.count; index++)
            wake_through(&set, takers, index);
        await(team_is_asleep(takers));
        clq_close(set.queues[closed]);
    }
    team_join(takers);
    set_destroy(&set);
}

static void a_queue_listed_twice_is_harmless(struct fixture *f)
{
    clq_queue *other = fixture_create(f);
    struct set set = {{f->q, other, f->q, f->q, other}, 5, 0};
    offer_range(other, 7, 7);
    require_taken(&set, 1, 7);
    assert_status(take_nothing(set.queues, set.count, MILLISECOND), CLQ_ERR_TIMEOUT);
    struct team *takers = team_start(2, take_until_all_are_closed, &set);
    for (size_t index = 0; index < set.count; index++)
        wake_through(&set, takers, index);
    close_all_and_join(&set, takers);
    assert_int_equal(set.taken, set.count);
    clq_destroy(other);
}

static void it_waits_on_hundreds_of_queues_of_every_kind(struct fixture *f)
{
    struct set set;
    set_open(&set, f, HUNDREDS, true);
    struct team *takers = team_start(2, take_until_all_are_closed, &set);
    wake_through(&set, takers, HUNDREDS - 1);
    for (size_t round = 0; round < scaled(60); round++)
        wake_through(&set, takers, round * 67 % HUNDREDS);
    close_all_and_join(&set, takers);
    set_destroy(&set);
}

#if !defined(_WIN32)
static void asleep_it_uses_no_processor_and_no_descriptor(struct fixture *f)
{
    struct set set;
    struct rlimit limit;
    set_open(&set, f, 20, true);
    clq_close(set.queues[3]);
    /* The first wait pays for page faults, and for translation under an emulator. */
    take_nothing(set.queues, set.count, 20 * MILLISECOND);
    getrlimit(RLIMIT_NOFILE, &limit);
    require(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, limit.rlim_max}) == 0);
    const struct usage before = thread_usage();
    clq_status status = take_nothing(set.queues, set.count, 200 * MILLISECOND);
    setrlimit(RLIMIT_NOFILE, &limit);
    assert_idle_since(before);
    assert_status(status, CLQ_ERR_TIMEOUT);
    set_destroy(&set);
}
#endif

static void waiting_on_64_queues_allocates_nothing(struct fixture *f)
{
    struct set set;
    set_open(&set, f, 64, false);
    size_t requests = f->meter.requests;
    assert_status(take_nothing(set.queues, 64, MILLISECOND), CLQ_ERR_TIMEOUT);
    assert_int_equal(f->meter.requests, requests);
    set_destroy(&set);
}

static void without_memory_it_cannot_wait_on_more_but_still_takes(struct fixture *f)
{
    struct set set;
    set_open(&set, f, 65, false);
    meter_refuse_all(&f->meter);
    assert_status(take_nothing(set.queues, 65, CLQ_FOREVER), CLQ_ERR_NOMEM);
    meter_refuse_none(&f->meter);
    offer_range(set.queues[2], 1, 1);
    meter_refuse_all(&f->meter);
    require_taken(&set, 2, 1);
    set_destroy(&set);
}

static void it_shares_a_queue_with_other_takers(struct fixture *f)
{
    clq_queue *beside = fixture_create(f);
    clq_close(beside);
    run_traffic(f->q, (struct traffic){2, 6, scaled(5000), .blocking = true, .beside = beside});
    clq_destroy(f->q);
    f->options.max_items = 2;
    f->q = fixture_create(f);
    run_traffic(f->q, (struct traffic){2, 4, scaled(1000), .blocking = true, .beside = beside});
    clq_destroy(beside);
}

enum { RING = 3 };

/* Takes from the next two queues of a ring, so that each queue has two takers of its own. */
static void serve_two_of_a_ring(void *context, size_t id)
{
    struct set *set = context;
    clq_queue *mine[] = {set->queues[id], set->queues[(id + 1) % RING]};
    void *taken;
    size_t index;
    while (clq_take_any(mine, 2, &index, &taken, CLQ_FOREVER) == CLQ_OK)
        require(clq_offer(set->queues[RING], taken) == CLQ_OK);
}

/* The pauses sweep across the end of the takers' spins, where a wakeup could be lost. */
static void no_wakeup_is_lost_among_overlapping_sets(struct fixture *f)
{
    struct set set;
    struct random random = random_from(1);
    set_open(&set, f, RING + 1, false);
    struct team *takers = team_start(RING, serve_two_of_a_ring, &set);
    for (size_t round = 0; round < scaled(600); round++) {
        size_t count = 1 + random_below(&random, 3);
        for (int64_t until = time_now() + (int64_t)(round * 97 % 30000); time_now() < until;)
            continue;
        for (size_t i = 0; i < count; i++)
            offer_range(set.queues[random_below(&random, RING)], 1, 1);
        for (void *taken; count > 0; count--)
            require(clq_take(set.queues[RING], &taken, PATIENCE) == CLQ_OK);
    }
    close_all_and_join(&set, takers);
    set_destroy(&set);
}

static const struct claim claims[] = {
    CLAIM(it_takes_from_the_first_queue_that_has_an_item),
    CLAIM(starting_after_the_queue_last_served_shares_evenly),
    CLAIM(it_times_out_but_never_early_while_any_queue_is_open),
    CLAIM(closed_queues_are_drained_first),
    CLAIM(no_queues_and_other_negative_timeouts_are_refused),
    CLAIM(any_queue_wakes_it_though_the_others_close),
    CLAIM(a_queue_listed_twice_is_harmless),
    CLAIM_ON(the_default, it_waits_on_hundreds_of_queues_of_every_kind),
#if !defined(_WIN32)
    CLAIM_ON(the_default, asleep_it_uses_no_processor_and_no_descriptor),
#endif
    CLAIM(waiting_on_64_queues_allocates_nothing),
    CLAIM(without_memory_it_cannot_wait_on_more_but_still_takes),
    CLAIM(it_shares_a_queue_with_other_takers),
    CLAIM(no_wakeup_is_lost_among_overlapping_sets),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
