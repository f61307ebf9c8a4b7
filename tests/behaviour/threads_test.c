/* Many more threads than cores, and threads that come and go. */
#include "tests/support/claims.h"
#include "tests/support/random.h"
#include "tests/support/traffic.h"

#include <limits.h>

enum { THREADS = 8 };

static void each_item_is_delivered_once_and_in_order(struct fixture *f)
{
    run_traffic(f->q, (struct traffic){1, 1, .items_each = scaled(100000)});
    run_traffic(f->q, (struct traffic){THREADS, THREADS, .items_each = scaled(20000)});
    run_traffic(f->q, (struct traffic){1, THREADS, .items_each = scaled(40000)});
    run_traffic(f->q, (struct traffic){THREADS, 1, .items_each = scaled(5000)});
}

/* Each thread takes only after its own offer, so there is always an item for it. */
static void offer_then_expect_an_item(void *q, size_t index)
{
    for (size_t round = 0; round < scaled(20000); round++) {
        offer_range(q, index + 1, index + 1);
        if (round % 4 == 0)
            require(clq_peek(q) && !clq_is_empty(q));
        require(clq_poll(q));
    }
}

static void a_poll_after_an_offer_never_finds_the_queue_empty(struct fixture *f)
{
    run_threads(THREADS, offer_then_expect_an_item, f->q);
    assert_true(clq_is_empty(f->q));
}

struct relay {
    clq_queue *q;
    atomic_size_t next_turn;
};

/* Whoever's turn it is offers its number, so that offers by different threads have an order. */
static void offer_in_turn(void *context, size_t index)
{
    struct relay *relay = context;
    for (size_t turn = 1 + index; turn <= scaled(2000); turn += 2) {
        while (relay->next_turn != turn)
            sched_yield();
        offer_range(relay->q, turn, turn);
        relay->next_turn++;
    }
}

static void order_holds_across_producers(struct fixture *f)
{
    run_threads(2, offer_in_turn, &(struct relay){f->q, 1});
    poll_range(f->q, 1, scaled(2000));
}

struct contest {
    clq_queue *q;
    size_t last;
    atomic_size_t wins;
};

/* Behind item 1, so that neighbouring nodes are unlinked from the middle at the same time. */
static void remove_every_item(void *context, size_t index)
{
    struct contest *contest = context;
    size_t wins = 0;
    for (size_t number = 2; number <= contest->last; number++)
        wins += clq_remove(contest->q, item(index % 2 ? number : number ^ 1));
    contest->wins += wins;
}

static void exactly_one_remover_gets_each_item(struct fixture *f)
{
    for (size_t round = 0; round < scaled(16); round++) {
        struct contest contest = {f->q, 301, 0};
        offer_range(f->q, 1, contest.last + 1);
        run_threads(4, remove_every_item, &contest);
        assert_int_equal(contest.wins, contest.last - 1);
        assert_holds(f->q, 1, contest.last + 1);
        clq_clear(f->q);
    }
}

static void offer_and_remove_own_item(void *q, size_t index)
{
    for (size_t round = 0; round < scaled(10000); round++) {
        offer_range(q, index + 2, index + 2);
        remove_range(q, index + 2, index + 2);
        require(round % 16 != 0 || !clq_contains(q, item(index + 2)));
    }
}

static void racing_removals_neither_lose_nor_revive_a_node(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    run_threads(THREADS, offer_and_remove_own_item, f->q);
    assert_holds(f->q, 1);
    assert_in_range(stats_of(f->q).linked_nodes, 1, 3);
}

static pthread_key_t farewell_key;

/* The key's value. Thread-locals, where they are emulated, do not last through the destructors. */
static struct farewell {
    clq_queue *q;
    size_t rounds;
} farewells[THREADS];

static void plan_farewell(clq_queue *q, size_t index)
{
    farewells[index] = (struct farewell){.q = q};
    pthread_setspecific(farewell_key, &farewells[index]);
}

/* Sets its key again, so that it runs both before and after any destructor of the library's. */
static void say_farewell(void *value)
{
    struct farewell *farewell = value;
    clq_iter *it = open_iterator(farewell->q);
    offer_each(farewell->q, NUMBERS(1, 1, 1));
    require(clq_poll(farewell->q) && clq_remove(farewell->q, item(1)));
    clq_iter_close(it);
    /* ThreadSanitizer gives the thread up in the last round. */
    if (++farewell->rounds < PTHREAD_DESTRUCTOR_ITERATIONS - 1)
        pthread_setspecific(farewell_key, farewell);
}

/* Every second thread makes its first call from the destructor. */
static void leave_with_farewell(void *q, size_t index)
{
    if (index % 2)
        require(clq_offer(q, item(1)) == CLQ_OK && clq_poll(q));
    plan_farewell(q, index);
}

static void threads_may_call_from_their_destructors(struct fixture *f)
{
    assert_int_equal(pthread_key_create(&farewell_key, say_farewell), 0);
    for (size_t round = 0; round < scaled(16); round++) {
        run_threads(THREADS, leave_with_farewell, f->q);
        assert_int_equal(clq_clear(f->q), THREADS * (PTHREAD_DESTRUCTOR_ITERATIONS - 1));
    }
    pthread_key_delete(farewell_key);
}

static void poll_in_the_last_round(void *value)
{
    struct farewell *farewell = value;
    if (++farewell->rounds < PTHREAD_DESTRUCTOR_ITERATIONS)
        pthread_setspecific(farewell_key, farewell);
    else
        require(!clq_poll(farewell->q));
}

static void peek_and_leave(void *q, size_t index)
{
    require(!clq_peek(q));
    plan_farewell(q, index);
}

/* A tool that replaces malloc hides the heap, and ThreadSanitizer allows no call that late. */
static bool heap_is_visible(struct variant variant)
{
    return hazard_and_tagged(variant) && heap_bytes() > 0;
}

/*
 * Emulated thread-locals that are made anew in the last round are never freed, whoever's they are.
 */
static bool last_round_can_be_clean(struct variant variant)
{
    return heap_is_visible(variant) && !HAVE_EMULATED_TLS;
}

static void pass_some_items(void *q, size_t index)
{
    (void)index;
    for (int i = 0; i < 100; i++)
        require(clq_offer(q, item(1)) == CLQ_OK && clq_poll(q));
}

/*
 * The main thread has used its thread-locals, so where they hang on a key, that key is the older.
 */
static void threads_that_have_gone_leave_no_handles_behind(struct fixture *f)
{
    run_threads(THREADS, pass_some_items, f->q);
    const size_t before = heap_bytes() - f->meter.bytes;
    for (size_t round = 0; round < 100; round++)
        run_threads(THREADS, pass_some_items, f->q);
    fixture_trim_fully(f);
    fixture_renew(f);
    assert_in_range(heap_bytes(), 0, before + 128 * KIB);
}

/* A peek has no use for the thread's record, and a poll has. None may be claimed that late. */
static void a_call_from_the_last_round_of_destructors_leaves_nothing_behind(struct fixture *f)
{
    assert_int_equal(pthread_key_create(&farewell_key, poll_in_the_last_round), 0);
    run_threads(THREADS, peek_and_leave, f->q);
    size_t before = heap_bytes();
    for (size_t round = 0; round < 50; round++)
        run_threads(THREADS, peek_and_leave, f->q);
    pthread_key_delete(farewell_key);
    assert_in_range(heap_bytes(), 0, before + 16 * KIB);
}

/* A thread remembers where it left off. That must not mislead it in another queue, or later on. */
static void a_thread_may_move_between_queues_at_any_point(struct fixture *f)
{
    clq_queue *queues[] = {f->q, fixture_create(f)};
    size_t offered[2] = {0};
    size_t polled[2] = {0};
    struct random random = random_from(1);
    for (size_t turn = 0; turn < scaled(20000); turn++) {
        size_t which = random_below(&random, 2);
        size_t count = random_below(&random, 6);
        if (random_below(&random, 2) && polled[which] + count <= offered[which]) {
            poll_range(queues[which], polled[which] + 1, polled[which] + count);
            polled[which] += count;
        } else {
            offer_range(queues[which], offered[which] + 1, offered[which] + count);
            offered[which] += count;
        }
    }
    assert_int_equal(clq_size(queues[1]), offered[1] - polled[1]);
    clq_destroy(queues[1]);
}

static struct gate nap;

/* It nods off with slots of its last node still unused. */
static void use_nap_and_use_again(void *q, size_t index)
{
    (void)index;
    pass_through(q, 5);
    gate_stop_here(&nap);
    offer_range(q, 4, 6);
    poll_range(q, 1, 6);
    require(!clq_poll(q));
}

static void a_thread_that_comes_back_is_not_misled_by_where_it_was(struct fixture *f)
{
    gate_init(&nap);
    struct team *napper = team_start(1, use_nap_and_use_again, f->q);
    gate_await_arrival(&nap);
    pass_through(f->q, 5000);
    await((clq_trim(f->q), stats_of(f->q).retired_nodes <= 6));
    offer_range(f->q, 1, 3);
    gate_open(&nap);
    team_join(napper);
}

static void use_then_wait(void *context, size_t index)
{
    (void)index;
    void **arguments = context;
    for (int round = 0; round < 2; round++) {
        pass_through(((struct fixture *)arguments[0])->q, 100);
        gate_stop_here(arguments[1]);
    }
}

static void a_thread_may_outlive_a_queue_and_use_its_successor(struct fixture *f)
{
    struct gate gate;
    gate_init(&gate);
    struct team *user = team_start(1, use_then_wait, (void *[]){f, &gate});
    for (int round = 0; round < 2; round++) {
        gate_await_arrival(&gate);
        fixture_renew(f);
        gate_open(&gate);
    }
    team_join(user);
}

static const struct claim claims[] = {
    CLAIM(each_item_is_delivered_once_and_in_order),
    CLAIM(a_poll_after_an_offer_never_finds_the_queue_empty),
    CLAIM(order_holds_across_producers),
    CLAIM(exactly_one_remover_gets_each_item),
    CLAIM(racing_removals_neither_lose_nor_revive_a_node),
    CLAIM(threads_may_call_from_their_destructors),
    CLAIM_ON(heap_is_visible, threads_that_have_gone_leave_no_handles_behind),
    CLAIM_ON(last_round_can_be_clean,
             a_call_from_the_last_round_of_destructors_leaves_nothing_behind),
    CLAIM(a_thread_may_move_between_queues_at_any_point),
    CLAIM(a_thread_that_comes_back_is_not_misled_by_where_it_was),
    CLAIM(a_thread_may_outlive_a_queue_and_use_its_successor),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
