/* A thread that stops in the middle of a call stops nobody else. */
#include "tests/support/claims.h"
#include "tests/support/traffic.h"

#include <signal.h>

static struct gate freezer;
static _Thread_local bool due_to_freeze;

static void freeze_if_due(void *unused)
{
    (void)unused;
    if (due_to_freeze) {
        due_to_freeze = false;
        gate_stop_here(&freezer);
    }
}

/* Empties the queue, and puts every part of it to work. */
static void carry_on(clq_queue *q)
{
    clq_clear(q);
    offer_range(q, 1, 20);
    assert_ok(offer_batch(q, 21, 40));
    remove_range(q, 10, 40);
    poll_range(q, 1, 9);
    clq_trim(q);
    run_traffic(q, (struct traffic){2, 2, .items_each = scaled(4000)});
}

/* Returns after the victim has been frozen, thawed and joined. */
static void carry_on_beside(struct fixture *f, thread_body *victim)
{
    gate_init(&freezer);
    struct team *team = team_start(1, victim, f->q);
    gate_await_arrival(&freezer);
    carry_on(f->q);
    gate_open(&freezer);
    team_join(team);
}

static void offer_until_frozen(void *q, size_t index)
{
    (void)index;
    for (due_to_freeze = true; due_to_freeze;)
        offer_range(q, 7, 7);
}

static void an_offer_frozen_in_the_allocator_stops_nobody_and_lands_later(struct fixture *f)
{
    f->meter.on_allocate = freeze_if_due;
    carry_on_beside(f, offer_until_frozen);
    assert_holds(f->q, 7);
}

static void offer_a_batch(void *q, size_t index)
{
    (void)index;
    due_to_freeze = true;
    require(offer_batch(q, 1, 100) == CLQ_OK);
}

static void a_batch_frozen_in_the_allocator_stops_nobody_and_lands_whole(struct fixture *f)
{
    f->meter.on_allocate = freeze_if_due;
    carry_on_beside(f, offer_a_batch);
    poll_range(f->q, 1, 100);
}

static void poll_until_frozen(void *q, size_t index)
{
    (void)index;
    for (due_to_freeze = true; due_to_freeze;)
        require(clq_poll(q) || !due_to_freeze);
}

/* Tagged frees nothing, and rcu frees on its worker thread. */
static bool frees_in_poll(struct variant variant)
{
    return all_but_tagged(variant) && !only_rcu(variant);
}

static void a_poll_frozen_while_it_frees_a_node_stops_nobody(struct fixture *f)
{
    f->meter.on_release = freeze_if_due;
    offer_range(f->q, 1, 5000);
    carry_on_beside(f, poll_until_frozen);
    assert_true(clq_is_empty(f->q));
}

static bool match_after_freezing(void *item, void *unused)
{
    freeze_if_due(unused);
    return is_anything(item, unused);
}

static void lose_a_race_for_an_item(void *q, size_t index)
{
    (void)index;
    due_to_freeze = true;
    require(!clq_remove_first(q, match_after_freezing, NULL));
}

static void a_thread_frozen_in_a_match_function_stops_nobody(struct fixture *f)
{
    offer_range(f->q, 1, 1);
    carry_on_beside(f, lose_a_race_for_an_item);
}

/* ---- Frozen at any instruction, by a signal ---- */

static atomic_bool victim_may_stop;

static void freeze_now(int signal)
{
    (void)signal;
    gate_stop_here(&freezer);
}

static sigset_t hold_signal_back(void)
{
    sigset_t set;
    sigset_t saved;
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &set, &saved);
    return saved;
}

/* malloc has locks of its own, so no thread is frozen inside it. */
static void *allocate_unfrozen(size_t size, size_t alignment, void *meter)
{
    sigset_t saved = hold_signal_back();
    void *block = meter_allocator(meter).allocate(size, alignment, meter);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
    return block;
}

static void release_unfrozen(void *block, size_t size, void *meter)
{
    sigset_t saved = hold_signal_back();
    meter_allocator(meter).release(block, size, meter);
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
}

/* A thread's first calls, and those with more guards open than ever before, also reach malloc. */
static void claim_records_in_advance(clq_queue *q)
{
    clq_iter *its[8];
    for (size_t i = 0; i < COUNT_OF(its); i++)
        its[i] = open_iterator(q);
    for (size_t i = 0; i < COUNT_OF(its); i++)
        clq_iter_close(its[i]);
}

static void work_until_told(void *q, size_t index)
{
    (void)index;
    claim_records_in_advance(q);
    gate_stop_here(&freezer);
    while (!victim_may_stop) {
        offer_each(q, NUMBERS(1, 1));
        require(clq_offer_all(q, (void *[]){item(1), item(2)}, 2) == CLQ_OK);
        clq_remove(q, item(2));
        while (clq_poll(q))
            continue;
    }
}

static void a_thread_frozen_at_any_instruction_stops_nobody(struct fixture *f)
{
    f->allocator = (clq_allocator){allocate_unfrozen, release_unfrozen, &f->meter};
    fixture_renew(f);
    gate_init(&freezer);
    victim_may_stop = false;
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = freeze_now}, NULL);
    struct team *victim = team_start(1, work_until_told, f->q);
    gate_await_arrival(&freezer);
    for (size_t round = 0; round < scaled(64); round++) {
        gate_open(&freezer);
        sleep_for(MILLISECOND / 10);
        team_signal(victim, SIGUSR1);
        gate_await_arrival(&freezer);
        clq_clear(f->q);
        offer_range(f->q, 1, 3);
        remove_range(f->q, 2, 3);
        poll_range(f->q, 1, 1);
        pass_through(f->q, 1100);
        clq_trim(f->q);
    }
    victim_may_stop = true;
    gate_open(&freezer);
    team_join(victim);
}

static const struct claim claims[] = {
    CLAIM(an_offer_frozen_in_the_allocator_stops_nobody_and_lands_later),
    CLAIM(a_batch_frozen_in_the_allocator_stops_nobody_and_lands_whole),
    CLAIM_ON(frees_in_poll, a_poll_frozen_while_it_frees_a_node_stops_nobody),
    CLAIM(a_thread_frozen_in_a_match_function_stops_nobody),
    CLAIM(a_thread_frozen_at_any_instruction_stops_nobody),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
