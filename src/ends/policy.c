#include "src/ends/policy.h"

/* An adaptive queue's nodes grow to this width in any case, and beyond it only if it is busy. */
#ifndef CLQ_QUIET_WIDTH
#define CLQ_QUIET_WIDTH 64
#endif

/* So many items in a row, with no sleeper to wake and no other queue in between, make it busy. */
#ifndef CLQ_BUSY_ITEMS
#define CLQ_BUSY_ITEMS 4096
#endif

enum {
    LOOK_NS = 700,  /* the first part of a turn, after which it ends unless the other is busy */
    TURN_NS = 4000, /* enough to dwarf the cache misses that a change of turns takes */
    TIGHT_CALL_NS = 100,    /* turns pay with a rival that comes to this end at least so often */
    ITEM_NS = 2,            /* how fast a partner can fill or empty a queue that has a limit */
    TIMES_WHEN_HOPPING = 3, /* a node per item means that many more cache lines */
    FIRST_BACKOFF_NS = 32,
    MOST_DOUBLINGS = 6,
};

enum {
    MOST_SKIPS = 1023,
    SKIPS_AFTER_TURN = 8, /* the meetings that it takes the rival to notice, and stand aside */
    STRIKES_FOR_TICKETS = 2,
    CROWD = 3, /* so many other threads that stand aside during one turn */
    FIRST_SPELL = 2048,
    LONGEST_SPELL = 1 << 17,
};

/* ---- Tickets ---- */

static void start_spell(struct ends *ends, enum side side)
{
    struct contention *own = &ends->contention[side];
    uint64_t position = hint_load(end_at(ends, side));
    uint64_t until = shared_load(&own->tickets_until, relaxed);
    if (until > position)
        return;
    uint32_t spell = shared_load(&own->spell, relaxed);
    bool again = spell > 0 && position < until + 2 * (uint64_t)FIRST_SPELL;
    spell = !again ? FIRST_SPELL : spell < LONGEST_SPELL ? 2 * spell : spell;
    shared_store(&own->spell, spell, relaxed);

    /* Turns can be tried fairly only while neither end has tickets, so the spells end together. */
    uint64_t others = shared_load(&ends->contention[!side].tickets_until, relaxed);
    bool together = others > position + FIRST_SPELL / 2 && others <= position + LONGEST_SPELL;
    shared_store(&own->tickets_until, together ? others : position + spell, relaxed);
}

static void strike(struct ends *ends, struct backoff *backoff, enum side side)
{
    if (++backoff->strikes >= STRIKES_FOR_TICKETS) {
        backoff->strikes = 0;
        start_spell(ends, side);
    }
}

void clq_policy_review_tickets(struct ends *ends, enum side side, size_t drawn, size_t capacity,
                               uint64_t end)
{
    _Atomic uint64_t *until = &ends->contention[side].tickets_until;
    bool alone = drawn > capacity - capacity / 8;
    bool in_crowd = drawn > 1 && (drawn < capacity / 3 || !ends->may_back_off);
    if (alone && shared_load(until, relaxed) > 0)
        shared_store(until, 0, relaxed);
    else if (!alone && in_crowd && shared_load(until, relaxed) <= end + capacity)
        shared_store(until, end + 4 * capacity, relaxed);
}

/* ---- Turns ---- */

/* How far the threads at one end have come, as seen from a bookmark. */
static uint64_t progress_of(struct ends *ends, const struct bookmark *bookmark, enum side side)
{
    uint64_t position = hint_load(end_at(ends, side));
    if (!bookmark->at.node || bookmark->counters != node_counters(bookmark->at.node))
        return position;
    size_t index = side == SIDE_HEAD ? skip_gone(false, &bookmark->at, 0)
                                     : skip_spoken(false, &bookmark->at, 0);
    return position > bookmark->at.base + index ? position : bookmark->at.base + index;
}

static uint64_t progress_since(struct ends *ends, const struct bookmark *bookmark, enum side side,
                               uint64_t from)
{
    uint64_t to = progress_of(ends, bookmark, side);
    return to > from ? to - from : 0;
}

/* Lets ever more meetings pass while standing aside is in vain. */
static void learn(struct backoff *backoff, bool paid, uint16_t skips_if_so)
{
    backoff->penalty = paid ? 0 : (2 * backoff->penalty + 1) & MOST_SKIPS;
    backoff->skips = paid ? skips_if_so : backoff->penalty;
}

static bool skip(struct backoff *backoff)
{
    if (backoff->skips == 0)
        return false;
    backoff->skips--;
    return true;
}

static unsigned scale(const struct ends *ends, unsigned nanoseconds)
{
    return list_hops(&ends->list) ? TIMES_WHEN_HOPPING * nanoseconds : nanoseconds;
}

static void take_turn(struct ends *ends, struct handle *handle, enum side side)
{
    const struct bookmark *bookmark = &handle->bookmarks[side];
    struct backoff *backoff = &handle->rivals[side];
    _Atomic uint32_t *turns = &ends->contention[side].turns;
    uint32_t first_turn = shared_load(turns, relaxed);
    uint64_t from = progress_of(ends, bookmark, side);

    cpu_spin(scale(ends, LOOK_NS));
    uint64_t calls = progress_since(ends, bookmark, side, from);
    if (calls > 0) {
        cpu_spin(scale(ends, TURN_NS - LOOK_NS));
        calls = progress_since(ends, bookmark, side, from);
    }
    uint32_t others = shared_load(turns, relaxed) - first_turn;
    bool paid = calls >= TURN_NS / TIGHT_CALL_NS;
    backoff->turns = (uint16_t)(first_turn + others + 1);
    shared_store(turns, first_turn + others + 1, relaxed);
    learn(backoff, paid, SKIPS_AFTER_TURN);

    if (others >= CROWD || (calls > 0 && !paid))
        strike(ends, backoff, side);
    else if (paid)
        backoff->strikes = 0;
}

bool clq_policy_meet_rival(struct ends *ends, struct handle *handle, enum side side)
{
    struct backoff *backoff = &handle->rivals[side];
    if (!ends->may_back_off) {
        if (!skip(backoff))
            strike(ends, backoff, side);
        return false;
    }
    /* A rival that has just had a turn of waiting gets one of running, so that neither starves. */
    uint16_t turns = (uint16_t)shared_load(&ends->contention[side].turns, relaxed);
    if (backoff->turns != turns && backoff->penalty == 0)
        backoff->skips = 0;
    backoff->turns = turns;
    if (skip(backoff))
        return false;
    take_turn(ends, handle, side);
    return true;
}

void clq_policy_lose_race(struct ends *ends, struct handle *handle, enum side side, unsigned losses)
{
    if (!ends->bookmarked && clq_policy_meet_rival(ends, handle, side))
        return;
    if (losses > 0 && ends->may_back_off)
        cpu_spin(FIRST_BACKOFF_NS << (losses < MOST_DOUBLINGS ? losses : MOST_DOUBLINGS));
}

bool clq_policy_meet_partner(struct ends *ends, struct handle *handle, enum side side)
{
    const struct bookmark *bookmark = &handle->bookmarks[side];
    const enum side other = side == SIDE_HEAD ? SIDE_TAIL : SIDE_HEAD;
    struct backoff *backoff = &handle->partners[side];
    if (!ends->may_back_off || skip(backoff))
        return false;
    unsigned turn = scale(ends, TURN_NS);
    if (ends->max_items > 0 && ends->max_items < turn / ITEM_NS)
        turn = (unsigned)ends->max_items * ITEM_NS;
    unsigned look = turn < LOOK_NS ? turn : LOOK_NS;

    uint64_t from = progress_of(ends, bookmark, other);
    cpu_spin(look);
    bool busy = progress_since(ends, bookmark, other, from) >= 2;
    if (busy)
        cpu_spin(turn - look);
    learn(backoff, busy, 0);
    return true;
}

/* ---- The width of nodes ---- */

struct shape clq_policy_next_shape(struct ends *ends, struct handle *handle,
                                   const struct node_ref *last)
{
    const uint64_t base = ref_end(last);
    const size_t width = last->capacity;
    struct shape shape = {width * WIDTH_GROWTH, policy_wants_tickets(ends, SIDE_HEAD, base) ||
                                                    policy_wants_tickets(ends, SIDE_TAIL, base) ||
                                                    CLQ_FORCE_TICKETS(SIDE_TAIL) > 0};
    if (handle->busy_from == 0)
        handle->busy_from = base + CLQ_BUSY_ITEMS;
    if (width < CLQ_QUIET_WIDTH || shape.scattered || base >= handle->busy_from)
        return shape;

    uint64_t front = hint_load(&ends->list.head);
    uint64_t depth = base > front ? base - front : 0;
    if (depth < width / WIDTH_GROWTH && width > CLQ_QUIET_WIDTH)
        shape.width = width / WIDTH_GROWTH;
    else if (depth < width)
        shape.width = width;
    return shape;
}
