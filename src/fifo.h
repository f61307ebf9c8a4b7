/*
 * Offer and poll. Nearly every call is one CAS on the slot that a hint names, and that case is
 * here, inlined into a copy for each backend. Whatever else can happen (a stale hint, a lost race,
 * the end of a node) is left to the whole algorithm, in append.h and walk.h.
 */
#ifndef CLQ_FIFO_H
#define CLQ_FIFO_H

#include "src/append.h"
#include "src/head.h"
#include "src/tail.h"
#include "src/walk.h"

enum attempt {
    ATTEMPT_DONE,
    ATTEMPT_EMPTY,  /* a poll found no item */
    ATTEMPT_MISSED, /* the hint did not name the slot */
    ATTEMPT_BEATEN, /* another thread got there first */
};

ALWAYS_INLINE enum attempt offer_attempt(const struct backend *backend, clq_queue *q,
                                         const struct place *last, void *item)
{
    uint64_t position = hint_load(&q->tail);
    uint64_t index = position - last->base;
    if (UNLIKELY(index >= last->capacity))
        return ATTEMPT_MISSED;
    if (UNLIKELY(!slot_cas(backend, last, (size_t)index, NULL, item))) /* linearization point */
        return ATTEMPT_BEATEN;
    hint_store(&q->tail, position + 1);
    return ATTEMPT_DONE;
}

ALWAYS_INLINE enum attempt poll_attempt(const struct backend *backend, clq_queue *q,
                                        const struct place *first, void **taken)
{
    uint64_t position = hint_load(&q->head);
    uint64_t index = position - first->base;
    if (UNLIKELY(index >= first->capacity))
        return ATTEMPT_MISSED;
    void *item = slot_load(backend, first, (size_t)index); /* linearization point, if empty */
    if (UNLIKELY(!item))
        return place_is_current(backend, first) ? ATTEMPT_EMPTY : ATTEMPT_MISSED;
    if (UNLIKELY(is_dead(item)))
        return hint_load(&q->head) == position ? ATTEMPT_MISSED : ATTEMPT_BEATEN;
    if (UNLIKELY(!slot_cas(backend, first, (size_t)index, item, dead_mark(1)))) /* or else here */
        return ATTEMPT_BEATEN;
    hint_store(&q->head, position + 1);
    *taken = item;
    return ATTEMPT_DONE;
}

ALWAYS_INLINE clq_status offer_finish(clq_queue *q, void *item, enum attempt attempt)
{
    if (UNLIKELY(attempt != ATTEMPT_DONE))
        return clq_tail_offer(q, item, attempt == ATTEMPT_BEATEN);
    return wake_takers(q, 1);
}

ALWAYS_INLINE void *poll_finish(clq_queue *q, void *item, enum attempt attempt)
{
    if (LIKELY(attempt == ATTEMPT_DONE))
        return item;
    if (attempt == ATTEMPT_EMPTY)
        return note_empty(q);
    return clq_head_poll(q, attempt == ATTEMPT_BEATEN);
}

ALWAYS_INLINE clq_status fifo_offer(const struct backend *backend, clq_queue *q, void *item)
{
    struct guard guard = guard_enter(backend, q);
    struct place last;
    place_at_end(guard, HOLD_TAIL, &q->tail, &last);
    enum attempt attempt = offer_attempt(backend, q, &last, item);
    guard_leave(guard);
    return offer_finish(q, item, attempt);
}

ALWAYS_INLINE void *fifo_poll(const struct backend *backend, clq_queue *q)
{
    struct guard guard = guard_enter(backend, q);
    struct place first;
    place_at_end(guard, HOLD_HEAD, &q->head, &first);
    void *item = NULL;
    enum attempt attempt = poll_attempt(backend, q, &first, &item);
    guard_leave(guard);
    return poll_finish(q, item, attempt);
}

/* With a node per item, no hint ever names a slot to fill: every call needs the whole algorithm. */
ALWAYS_INLINE clq_status classic_offer(const struct backend *backend, clq_queue *q, void *item)
{
    return append(backend, q, &item, 1, backoff_begin(false));
}

ALWAYS_INLINE void *classic_poll(const struct backend *backend, clq_queue *q)
{
    bool closed;
    void *item = take_oldest(backend, q, backoff_begin(false), &closed);
    return item ? item : note_empty(q);
}

#endif
