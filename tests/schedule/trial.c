#include "tests/schedule/trial.h"

#include "tests/history/checker.h"
#include "tests/history/ledger.h"
#include "tests/history/stage.h"
#include "tests/schedule/buffers.h"
#include "tests/schedule/grace.h"
#include "tests/schedule/heap.h"
#include "tests/schedule/image.h"
#include "tests/schedule/kernel.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/shim/tunables.h"
#include "tests/schedule/timeline.h"

#include <assert.h>

static_assert((int)MOST_THREADS <= (int)RCU_WORKER, "each script has a thread");

struct trial trial;
struct tuning tuning;

static struct script drain_script;

void trial_prepare(const struct test_case *test)
{
    trial.test = test;
    trial.play = scenario_play(test->scenario);
    trial.peak_garbage = 0;
    drain_script = script_parse("poll_all");
}

/* ---- Before the race ---- */

static unsigned choose_setting(unsigned limit)
{
    unsigned setting = choose_below(limit);
    scheduler_observe(setting);
    return setting;
}

static void choose_tuning(void)
{
    const struct plan *plan = trial.test->plan;
    bool counted = trial.test->backend == CLQ_BACKEND_TAGGED;
    bool reuses = plan->theme == VARY_REUSE && !counted && choose_setting(2);
    heap_reset(reuses);
    tuning = (struct tuning){UINT32_MAX - 2, UINTPTR_MAX - 1, reuses ? 256 : 0};
    if (plan->theme != VARY_ORIGINS)
        return;
    unsigned origin = choose_setting(8);
    tuning.first_position = UINT32_MAX - origin;
    tuning.first_count = (origin % 2 ? UINT32_MAX : UINTPTR_MAX) - origin / 2;
}

static void choose_play(void)
{
    uint64_t seed = 0;
    for (int digit = 0; digit < 6; digit++)
        seed = 32 * seed + choose_setting(32);
    play_improvise(&trial.play, seed);
}

static void create_queue(void)
{
    trial.options = (clq_options)CLQ_OPTIONS_INIT;
    trial.options.backend = trial.test->backend;
    trial.options.node_capacity = trial.test->capacity;
    trial.options.dispose = trial.play.disposes ? ledger_dispose : NULL;
    trial.options.allocator = &heap_allocator;
    clq_status status = clq_create_with(&trial.queue, &trial.options);
    if (status != CLQ_OK)
        stage_fail("simulator", "no queue: %s", clq_strerror(status));
    for (unsigned thread = 0; thread < MOST_THREADS; thread++)
        trial.actors[thread] = (struct actor){
            .queue = trial.queue, .options = &trial.options, .log = &trial.history.logs[thread]};
}

/* Sends items through the empty queue one at a time, off the record. */
static void churn(unsigned items)
{
    for (; items > 0; items--) {
        scheduler_begin_call();
        clq_status status = clq_offer(trial.queue, &trial);
        if (status == CLQ_ERR_CLOSED)
            return;
        if (status != CLQ_OK || clq_poll(trial.queue) != &trial)
            stage_fail("linearizability", "an item offered to the empty queue did not come back");
    }
}

static const struct call *cue;

static void perform_cue(void)
{
    cue->verb->perform(&trial.actors[this_thread], cue->items);
}

/* The host then exits and comes back as a new thread, so that it holds no node. */
static void prepare_queue(void)
{
    const struct script *script = &trial.play.scripts[HOST];
    for (cue = script->calls; cue < script->calls + script->count; cue++) {
        if (cue->stand_in) {
            scheduler_start(cue->stand_in, perform_cue);
            scheduler_run();
        } else {
            perform_cue();
        }
    }
    kernel_exit_thread();
    image_restore_locals();
}

static void set_stage(void)
{
    scheduler_reset();
    buffers_reset();
    kernel_reset();
    grace_reset();
    timeline_reset();
    ledger_clear();
    history_clear(&trial.history);

    choose_tuning();
    if (trial.test->scenario->scale == IMPROVISED)
        choose_play();
    create_queue();
    churn(choose_setting(trial.test->effort->offsets));
    prepare_queue();
}

/* ---- The race ---- */

static void perform_own_script(void)
{
    script_perform(&trial.play.scripts[this_thread], &trial.actors[this_thread]);
    kernel_exit_thread();
}

/*
 * The most nodes that can await reclamation on hazard, as docs/correctness.md derives it. One scan
 * threshold is less than a node here, and the host has the place of a thread that has finished.
 */
static unsigned garbage_bound(void)
{
    unsigned threads = trial.play.threads - 1;
    unsigned list = (threads + 1) + 8 * threads * heap_census().records + 2 * threads;
    return (threads + 1) * list;
}

/* Uses the queue meanwhile: for long enough to pass the bound, if nothing were freed. */
static void outlast_suspended_thread(void)
{
    script_perform(&drain_script, &trial.actors[HOST]);
    if (trial.test->plan->theme != BOUND_GARBAGE) {
        churn(8);
        return;
    }
    unsigned width = trial.test->capacity ? trial.test->capacity : CLQ_ADAPTIVE_WIDEST;
    churn(width * (garbage_bound() + 8));
    unsigned peak = heap_census().peak_garbage;
    if (peak > garbage_bound())
        stage_fail("garbage bound", "%u nodes awaited reclamation; the bound is %u", peak,
                   garbage_bound());
    if (trial.peak_garbage < peak)
        trial.peak_garbage = peak;
}

/* Runs every thread to its end. False if the schedule was abandoned. */
static bool run_threads(void)
{
    while (scheduler_run()) {
        unsigned waiting = scheduler_first_waiting();
        if (waiting != HOST)
            stage_fail(scheduler_suspended() ? "progress" : "lost wakeup",
                       "thread %u sleeps for ever", waiting);
        if (!scheduler_suspended())
            return true;
        outlast_suspended_thread();
        scheduler_resume();
    }
    return false;
}

/* ---- After the race ---- */

static void check_eventfd(bool just_drained)
{
    int fd;
    if (events_open() == 0 || clq_eventfd(trial.queue, &fd) != CLQ_OK)
        return;
    bool has_news = !clq_is_empty(trial.queue) || clq_is_closed(trial.queue);
    if (has_news && !event_is_readable(fd))
        stage_fail("eventfd", "it is not readable, though the queue has items or is closed");
    if (just_drained && !has_news && event_is_readable(fd))
        stage_fail("eventfd", "it is readable after a poll found the open queue empty");
}

static void check_history(void)
{
    check_eventfd(false);
    play_audit(&trial.actors[HOST]);
    check_eventfd(true);
    if (!history_is_linearizable(&trial.history))
        stage_fail("linearizability", "no order of the events explains their results");
}

/* A queue that hops may keep one dead node in front of its last. */
static void check_trimmed(void)
{
    clq_stats stats = CLQ_STATS_INIT;
    clq_get_stats(trial.queue, &stats);
    if (stats.retired_nodes > 0 || stats.linked_nodes > (trial.test->capacity == 1 ? 2 : 1))
        stage_fail("leak", "drained and trimmed, the queue has %zu nodes linked and %zu retired",
                   stats.linked_nodes, stats.retired_nodes);
}

static void check_destroyed(void)
{
    if (heap_census().blocks > 0 || events_open() > 0)
        stage_fail("leak", "%u blocks and %u descriptors outlive the queue", heap_census().blocks,
                   events_open());
    if (trial.play.disposes)
        ledger_check_all_disposed();
}

bool trial_run(const struct strategy *strategy)
{
    choices_begin(strategy);
    set_stage();
    choices_begin_race(trial.test->effort->budget);
    for (unsigned thread = 1; thread < trial.play.threads; thread++)
        scheduler_start(thread, perform_own_script);
    if (!run_threads())
        return false;

    choices_end_race();
    check_history();
    clq_trim(trial.queue);
    run_threads(); /* rcu's worker */
    check_trimmed();
    clq_destroy(trial.queue);
    check_destroyed();
    return true;
}
