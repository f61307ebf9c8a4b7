/*
 * A depth-first search for a linearization, after Wing and Gong, which remembers its dead ends.
 *
 * An event that changes nothing is placed as soon as it holds, since that rules no order out. So
 * only events that change the queue are ever tried in more than one order.
 */
#include "tests/history/checker.h"

#include "tests/history/mix.h"

#include <assert.h>

/* The sequential queue, and how far into each log the search has come. */
struct model {
    uint8_t order[LAST_ITEM]; /* every item offered so far, queued or not */
    unsigned offered;
    item_set queued;
    bool closed;
    uint16_t placed[MOST_THREADS];
};

static bool event_changes_queue(const struct event *event)
{
    if (event->kind == EVENT_TAKE || event->kind == EVENT_TAKE_IF)
        return event->result != NO_ITEM;
    return event->kind == EVENT_OFFER || event->kind == EVENT_DROP || event->kind == EVENT_CLOSE;
}

static bool events_overlap(const struct event *one, const struct event *other)
{
    return one->began < other->ended && other->began < one->ended;
}

/* What the rest of a history did before and during one call. */
struct surroundings {
    item_set offered_before;
    bool overlapped;
    bool changing; /* an offer is a change in flight, even if it is refused in the end */
};

static struct surroundings surroundings_of(const struct history *history, const struct event *call)
{
    struct surroundings found = {0};
    for (const struct log *log = history->logs; log < history->logs + MOST_THREADS; log++) {
        for (const struct event *event = log->events; event < log->events + log->count; event++) {
            if (event->kind == EVENT_OFFER && event->ended < call->began)
                found.offered_before |= event->items;
            if (event->began != call->began && events_overlap(event, call)) {
                found.overlapped = true;
                found.changing |= event_changes_queue(event) || event->kind == EVENT_REFUSED;
            }
        }
    }
    return found;
}

static unsigned model_first(const struct model *model, item_set among, unsigned after)
{
    bool behind = after == NO_ITEM;
    for (unsigned i = 0; i < model->offered; i++) {
        unsigned item = model->order[i];
        if (behind && (item_only(item) & among & model->queued))
            return item;
        behind |= item == after;
    }
    return NO_ITEM;
}

/* A size taken in the midst of a change can be anything that has not wrapped below zero. */
static bool size_holds(const struct model *model, const struct event *event, bool changing)
{
    if (changing)
        return event->result <= INT32_MAX;
    return event->result == (unsigned)__builtin_popcountll(model->queued);
}

static bool take_if_holds(const struct model *model, const struct event *event)
{
    unsigned oldest = model_first(model, EVERY_ITEM, NO_ITEM);
    return event->result == (item_only(oldest) & event->items ? oldest : NO_ITEM);
}

static bool event_holds(const struct history *history, const struct model *model,
                        const struct event *event)
{
    switch (event->kind) {
    case EVENT_OFFER:
        return !model->closed;
    case EVENT_REFUSED:
        return model->closed;
    case EVENT_LOOK:
    case EVENT_TAKE:
        return event->result == model_first(model, event->items, event->after);
    case EVENT_TAKE_IF:
        return take_if_holds(model, event);
    case EVENT_DROP:
        return (model->queued & event->items) != 0;
    case EVENT_SWEPT:
        return !(model->queued & event->items & surroundings_of(history, event).offered_before);
    case EVENT_SIZE:
        return size_holds(model, event, surroundings_of(history, event).changing);
    case EVENT_IS_EMPTY:
        return event->result == !model->queued;
    case EVENT_GIVE_UP:
        return !model->queued && event->result == model->closed;
    case EVENT_IS_CLOSED:
        return event->result == model->closed;
    case EVENT_CLOSE:
        return true;
    }
    return false;
}

static void model_change(struct model *model, const struct event *event)
{
    if (event->kind == EVENT_OFFER) {
        for (item_set left = event->items; left; left &= left - 1) {
            assert(model->offered < LAST_ITEM);
            model->order[model->offered++] = (uint8_t)item_first(left);
        }
        model->queued |= event->items;
    } else if (event->kind == EVENT_CLOSE) {
        model->closed = true;
    } else {
        model->queued &= ~item_only(model_first(model, event->items, NO_ITEM));
    }
}

static const struct event *next_event(const struct history *history, const struct model *model,
                                      unsigned thread)
{
    const struct log *log = &history->logs[thread];
    return model->placed[thread] < log->count ? &log->events[model->placed[thread]] : NULL;
}

/* When the first call that is not yet placed ended. UINT64_MAX if all are placed. */
static uint64_t first_ending(const struct history *history, const struct model *model)
{
    uint64_t first = UINT64_MAX;
    for (unsigned thread = 0; thread < MOST_THREADS; thread++) {
        const struct event *event = next_event(history, model, thread);
        if (event && event->ended < first)
            first = event->ended;
    }
    return first;
}

/* A thread's next event, if it can come next of all. */
static const struct event *candidate(const struct history *history, const struct model *model,
                                     unsigned thread)
{
    const struct event *event = next_event(history, model, thread);
    if (event && event->began < first_ending(history, model) && event_holds(history, model, event))
        return event;
    return NULL;
}

static void place_observations(const struct history *history, struct model *model)
{
    for (unsigned thread = 0; thread < MOST_THREADS;) {
        const struct event *event = next_event(history, model, thread);
        if (event && !event_changes_queue(event) && candidate(history, model, thread)) {
            model->placed[thread]++;
            thread = 0;
        } else {
            thread++;
        }
    }
}

/* Dead ends, by a hash that differs from one search to the next. Forgetting one costs only time. */
enum { DEAD_ENDS = 1 << 12 };
static uint64_t dead_ends[DEAD_ENDS];
static uint64_t searches;

static uint64_t model_hash(const struct model *model)
{
    uint64_t hash = mix(searches, model->queued);
    for (unsigned i = 0; i < model->offered; i++)
        hash = mix(hash, model->order[i]);
    for (unsigned thread = 0; thread < MOST_THREADS; thread++)
        hash = mix(hash, model->placed[thread]);
    return hash;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the history has changes. */
static bool can_finish(const struct history *history, struct model model)
{
    place_observations(history, &model);
    if (first_ending(history, &model) == UINT64_MAX)
        return true;
    uint64_t hash = model_hash(&model);
    if (dead_ends[hash % DEAD_ENDS] == hash)
        return false;

    for (unsigned thread = 0; thread < MOST_THREADS; thread++) {
        const struct event *event = candidate(history, &model, thread);
        if (!event)
            continue;
        struct model changed = model;
        changed.placed[thread]++;
        model_change(&changed, event);
        if (can_finish(history, changed))
            return true;
    }
    dead_ends[hash % DEAD_ENDS] = hash;
    return false;
}

bool history_is_linearizable(const struct history *history)
{
    searches++;
    return can_finish(history, (struct model){0});
}

bool history_is_concurrent(const struct history *history)
{
    for (const struct log *log = history->logs; log < history->logs + MOST_THREADS; log++)
        for (unsigned i = 0; i < log->count; i++)
            if (surroundings_of(history, &log->events[i]).overlapped)
                return true;
    return false;
}
