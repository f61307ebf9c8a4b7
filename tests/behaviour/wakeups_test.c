/* Who spins, who stands aside, and who is woken. */
#include "tests/support/claims.h"
#include "tests/support/steps.h"

#include <sched.h>

/* ---- Spinning before a sleep ---- */

enum { MESSAGES = 1000 };

/* A sleep and its wakeup cost several microseconds, so this adds well under half to them. */
#define MOST_SPIN_PER_WAIT_NS 1000

static void take_a_trickle(void *q, size_t index)
{
    (void)index;
    for (void *taken; clq_take(q, &taken, CLQ_FOREVER) == CLQ_OK;)
        continue;
    require(nanoseconds_spun() <= (uint64_t)MESSAGES / 5 * MOST_SPIN_PER_WAIT_NS);
}

static void a_taker_stops_spinning_at_a_trickle_of_messages(struct fixture *f)
{
    struct team *taker = team_start(1, take_a_trickle, f->q);
    for (size_t i = 0; i < MESSAGES / 5; i++) {
        await(clq_is_empty(f->q) && team_is_asleep(taker));
        offer_range(f->q, 1, 1);
    }
    clq_close(f->q);
    team_join(taker);
}

static void bounce_on_one_processor(void *context, size_t side)
{
    clq_queue **queues = context;
    cpu_set_t set;
    require(sched_getaffinity(0, sizeof set, &set) == 0);
    for (size_t cpu = CPU_SETSIZE - 1; CPU_COUNT(&set) > 1; cpu--)
        CPU_CLR(cpu, &set);
    require(sched_setaffinity(0, sizeof set, &set) == 0);
    for (size_t i = 0; i < MESSAGES; i++) {
        void *taken;
        require(clq_take(queues[side], &taken, CLQ_FOREVER) == CLQ_OK);
        offer_range(queues[!side], 1, 1);
    }
    require(nanoseconds_spun() <= (uint64_t)MESSAGES * MOST_SPIN_PER_WAIT_NS);
}

static void takers_stop_spinning_on_one_processor(struct fixture *f)
{
    clq_queue *queues[] = {f->q, fixture_create(f)};
    offer_range(f->q, 1, 1);
    run_threads(2, bounce_on_one_processor, queues);
    clq_destroy(queues[1]);
}

/* ---- Standing aside ---- */

struct rivalry {
    struct fixture *f;
    struct gate turn;
    uint64_t spun;
};

enum { MEETINGS = 24 };

static void work_a_little(clq_queue *q)
{
    clq_offer(q, item(1));
    clq_poll(q);
    clq_poll(q);
}

static void work_beside_a_rival(void *context)
{
    struct rivalry *rivalry = context;
    stall_count_from_here();
    work_a_little(rivalry->f->q);
    rivalry->spun += nanoseconds_spun();
}

/* Only the loser's spins count: the other may look a few times at a slot that is about to change.
 */
static bool lose_a_race(void *context, size_t step)
{
    struct rivalry *rivalry = context;
    struct stall stall;
    bool stalled = stall_at_step(&stall, step, work_beside_a_rival, rivalry);
    work_a_little(rivalry->f->q);
    stall_finish(&stall);
    return stalled;
}

static void take_turns(void *context, size_t index)
{
    (void)index;
    struct rivalry *rivalry = context;
    for (size_t i = 0; i < MEETINGS; i++) {
        work_a_little(rivalry->f->q);
        gate_stop_here(&rivalry->turn);
    }
    rivalry->spun += nanoseconds_spun();
}

/* The rival's calls fall between the thread's own. Returns how long both spun. */
static uint64_t spun_taking_turns(struct fixture *f, clq_preference prefer)
{
    struct rivalry rivalry = {.f = f};
    uint64_t start = nanoseconds_spun();
    f->options.prefer = prefer;
    fixture_renew(f);
    pass_through(f->q, 100);
    gate_init(&rivalry.turn);
    struct team *rival = team_start(1, take_turns, &rivalry);
    for (size_t i = 0; i < MEETINGS; i++) {
        gate_await_arrival(&rivalry.turn);
        work_a_little(f->q);
        gate_open(&rivalry.turn);
    }
    team_join(rival);
    return rivalry.spun + nanoseconds_spun() - start;
}

static void with_latency_preferred_no_call_stands_aside_for_a_rival(struct fixture *f)
{
    assert_int_equal(spun_taking_turns(f, CLQ_PREFER_LATENCY), 0);
    struct rivalry rivalry = {.f = f};
    at_every_step(lose_a_race, &rivalry);
    assert_int_equal(rivalry.spun, 0);
}

static void by_default_those_same_calls_do(struct fixture *f)
{
    assert_true(spun_taking_turns(f, CLQ_PREFER_THROUGHPUT) > 0);
}

/* ---- Wakeups ---- */

enum { SLEEPERS = 6 };

struct sleeper {
    struct stall stall;
    clq_queue *queues[2];
    size_t count; /* of queues for take_any; 0 for take */
    atomic_bool is_done;
};

static void take_one(void *context)
{
    struct sleeper *sleeper = context;
    void *taken;
    size_t index;
    if (sleeper->count == 0)
        require(clq_take(sleeper->queues[0], &taken, CLQ_FOREVER) == CLQ_OK);
    else
        require(!clq_take_any(sleeper->queues, sleeper->count, &index, &taken, CLQ_FOREVER));
    sleeper->is_done = true;
}

static void put_one(void *context)
{
    struct sleeper *sleeper = context;
    require(clq_put(sleeper->queues[0], item(1), CLQ_FOREVER) == CLQ_OK);
    sleeper->is_done = true;
}

static void put_to_sleep(struct sleeper *sleeper, void (*body)(void *context))
{
    stall_start(&sleeper->stall, body, sleeper);
    await(team_is_asleep(sleeper->stall.team));
}

/* Each one that is woken stalls at once, so the count is final when all of them are blocked. */
static size_t count_woken(struct sleeper *sleepers)
{
    size_t woken = 0;
    for (struct sleeper *sleeper = sleepers; sleeper < sleepers + SLEEPERS; sleeper++) {
        await(team_is_asleep(sleeper->stall.team));
        woken += sleeper->stall.is_stalled;
    }
    return woken;
}

static void require_one_wakeup_each(struct fixture *f, size_t count, void (*body)(void *context))
{
    struct sleeper sleepers[SLEEPERS];
    for (size_t i = 0; i < SLEEPERS; i++) {
        sleepers[i] = (struct sleeper){.queues = {f->q}, .count = count};
        put_to_sleep(&sleepers[i], body);
        stall_on_waking(&sleepers[i].stall);
    }
    for (size_t changes = 1; changes <= SLEEPERS; changes++) {
        require(body == put_one ? clq_poll(f->q) != NULL : clq_offer(f->q, item(1)) == CLQ_OK);
        await(count_woken(sleepers) >= changes);
        require(count_woken(sleepers) == changes);
    }
    for (size_t i = 0; i < SLEEPERS; i++)
        stall_finish(&sleepers[i].stall);
}

static void one_freed_place_wakes_one_putter(struct fixture *f)
{
    fixture_renew_limited(f, SLEEPERS);
    fill_up(f->q);
    require_one_wakeup_each(f, 0, put_one);
    assert_int_equal(fill_up(f->q), 0);
}

static void one_item_wakes_one_taker_of_either_kind(struct fixture *f)
{
    require_one_wakeup_each(f, 0, take_one);
    require_one_wakeup_each(f, 1, take_one);
    assert_true(clq_is_empty(f->q));
}

/* Says whether it came to that: the second queue woke the thread that then took from the first. */
static bool wake_for_one_and_take_from_another(struct fixture *f, size_t count, bool both_first)
{
    clq_queue *urgent = fixture_create(f);
    struct sleeper both = {.queues = {urgent, f->q}, .count = 2};
    struct sleeper other = {.queues = {f->q}, .count = count};
    put_to_sleep(both_first ? &both : &other, take_one);
    put_to_sleep(both_first ? &other : &both, take_one);
    stall_on_waking(&both.stall);
    offer_range(f->q, 1, 1);
    await(both.stall.is_stalled || other.is_done);
    bool diverted = both.stall.is_stalled;
    offer_range(urgent, 2, 2);
    stall_finish(&both.stall);
    await(other.is_done);
    stall_finish(&other.stall);
    clq_destroy(urgent);
    return diverted;
}

static void a_thread_woken_for_one_queue_that_takes_from_another_passes_it_on(struct fixture *f)
{
    size_t diverted = 0;
    for (size_t i = 0; i < 4; i++)
        diverted += wake_for_one_and_take_from_another(f, i / 2, i % 2);
    assert_true(diverted > 0);
}

static const struct claim claims[] = {
    CLAIM_ON(each_backend, a_taker_stops_spinning_at_a_trickle_of_messages),
    CLAIM_ON(each_backend, takers_stop_spinning_on_one_processor),
    CLAIM(with_latency_preferred_no_call_stands_aside_for_a_rival),
    CLAIM_ON(each_built_in_backend, by_default_those_same_calls_do),
    CLAIM(one_freed_place_wakes_one_putter),
    CLAIM(one_item_wakes_one_taker_of_either_kind),
    CLAIM(a_thread_woken_for_one_queue_that_takes_from_another_passes_it_on),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
