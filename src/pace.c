#include "src/pace.h"

#include "src/bookmark.h"

/* In turns of cpu_relax: a look, the longest rest, and the longest wait after a lost race. */
#ifndef CLQ_PACE_LOOK
#define CLQ_PACE_LOOK 32
#endif
#ifndef CLQ_PACE_REST
#define CLQ_PACE_REST 160
#endif
#ifndef CLQ_BACKOFF_MOST
#define CLQ_BACKOFF_MOST 128
#endif

/* Fewer calls than this during a look say nothing about how busy the others are. */
#ifndef CLQ_PACE_BUSY
#define CLQ_PACE_BUSY 2
#endif

/* Costs, in fetches of a cache line from another core. */
enum {
    FETCHES_FOR_PRODUCER = 1, /* added to each call by keeping on a producer's heels */
    FETCHES_FOR_RIVAL = 3,    /* added to each call by sharing an end */
    FETCHES_IN_A_REST = 40,   /* enough to dwarf those that a change of turns takes */
    TIMES_WHEN_HOPPING = 3,   /* a node per item means that many more lines */
};

enum {
    MOST_PASSES = 1023,
    PASSES_AFTER_REST = 8, /* the meetings that it takes the rival to notice, and stand aside */
};

/* Watches those who move an end. Returns how many turns to rest for: 0 unless they are busy. */
static unsigned look(struct end *end, unsigned fetches_per_call)
{
    uint64_t from = hint_load(end);
    uint64_t start = cpu_ticks();
    spin_for(CLQ_PACE_LOOK);
    uint64_t stop = cpu_ticks();
    uint64_t before_fetch = cpu_ticks();
    uint64_t to = hint_load(end);
    uint64_t timed = cpu_ticks() - before_fetch;

    /* Reading the clock can take as long as a fetch from a nearby core. */
    uint64_t clock_cost = before_fetch - stop;
    uint64_t fetch = timed > clock_cost ? timed - clock_cost : 0;
    uint64_t elapsed = stop - start;
    if (to < from + CLQ_PACE_BUSY || (to - from) * fetches_per_call * fetch < elapsed)
        return 0;
    uint64_t turns = fetch * FETCHES_IN_A_REST * CLQ_PACE_LOOK / (elapsed + 1) + 1;
    return turns < CLQ_PACE_REST ? (unsigned)turns : CLQ_PACE_REST;
}

enum wait { NO_WAIT, LOOKED, RESTED };

static enum wait meet(clq_queue *q, struct pace *pace, struct end *end, unsigned fetches_per_call)
{
    if (LIKELY(pace->passes > 0)) {
        pace->passes--;
        return NO_WAIT;
    }
    unsigned times = queue_hops(q) ? TIMES_WHEN_HOPPING : 1;
    unsigned turns = look(end, fetches_per_call * times);
    spin_for(turns * times);
    pace->penalty = turns > 0 ? 0 : (2 * pace->penalty + 1) & MOST_PASSES;
    pace->passes = pace->penalty;
    return turns > 0 ? RESTED : LOOKED;
}

bool clq_pace_rival(clq_queue *q, struct end *end)
{
    struct thread *thread = thread_own();
    if (!thread)
        return false;
    struct notes *notes = notes_of(thread);
    /* The count only steers waiting, so an update that a race loses does no harm. */
    uint16_t rests = shared_load(&q->rests, relaxed);
    if (notes->rests_seen != rests) {
        notes->rests_seen = rests;
        notes->rivals.passes = 0;
    }
    enum wait wait = meet(q, &notes->rivals, end, FETCHES_FOR_RIVAL);
    if (wait == RESTED) {
        notes->rests_seen = (uint16_t)(shared_load(&q->rests, relaxed) + 1);
        shared_store(&q->rests, notes->rests_seen, relaxed);
        notes->rivals.passes = PASSES_AFTER_REST;
    }
    return wait != NO_WAIT;
}

bool clq_pace_producers(clq_queue *q)
{
    struct thread *thread = thread_own();
    uint32_t position = (uint32_t)hint_load(&q->head);
    /* Only catching up is a meeting. Polling a queue that stays empty is not. */
    if (!thread || notes_of(thread)->last_empty == position)
        return false;
    notes_of(thread)->last_empty = position;
    return meet(q, &notes_of(thread)->producers, &q->tail, FETCHES_FOR_PRODUCER) != NO_WAIT;
}

void clq_pace_loser(clq_queue *q, struct end *end, unsigned losses)
{
    const unsigned most_doublings = 16;
    if (clq_pace_rival(q, end) || losses == 0)
        return;
    unsigned turns = 2U << (losses < most_doublings ? losses : most_doublings);
    spin_for(turns < CLQ_BACKOFF_MOST ? turns : CLQ_BACKOFF_MOST);
}
