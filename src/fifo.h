/*
 * Offer and poll. Nearly every call is one CAS on the slot that a hint names, and that case is
 * here, inlined into a copy for each backend. Whatever else can happen (a stale hint, a lost race,
 * the end of a node) is left to the whole algorithm, in tail.c and head.c.
 */
#ifndef CLQ_FIFO_H
#define CLQ_FIFO_H

#include "src/head.h"
#include "src/node.h"
#include "src/tail.h"
#include "src/wake.h"

ALWAYS_INLINE clq_status fifo_offer(const struct backend *backend, clq_queue *q, void *item)
{
    void *guard = backend->enter(&q->domain);
    struct place last;
    place_at_end(backend, q, guard, HOLD_TAIL, &q->tail, &last);
    uint64_t position = hint_load(&q->tail);
    uint64_t index = position - last.base;

    if (UNLIKELY(index >= last.capacity))
        return clq_tail_offer(q, guard, item, false);
    if (UNLIKELY(!slot_cas(backend, &last, (size_t)index, NULL, item))) /* linearization point */
        return clq_tail_offer(q, guard, item, true);

    hint_store(&q->tail, position + 1);
    backend->leave(&q->domain, guard);
    wake_takers(q, 1);
    return CLQ_OK;
}

ALWAYS_INLINE void *fifo_poll(const struct backend *backend, clq_queue *q)
{
    void *guard = backend->enter(&q->domain);
    struct place first;
    place_at_end(backend, q, guard, HOLD_HEAD, &q->head, &first);
    uint64_t position = hint_load(&q->head);
    uint64_t index = position - first.base;

    if (UNLIKELY(index >= first.capacity))
        return clq_head_poll(q, guard, false);
    void *item = slot_load(backend, &first, (size_t)index); /* linearization point, if empty */
    if (!item && place_is_current(backend, &first)) {
        backend->leave(&q->domain, guard);
        note_empty(q);
        return NULL;
    }
    if (UNLIKELY(!is_item(item)))
        return clq_head_poll(q, guard, hint_load(&q->head) != position);
    if (UNLIKELY(!slot_cas(backend, &first, (size_t)index, item, dead_mark(1)))) /* or else here */
        return clq_head_poll(q, guard, true);

    hint_store(&q->head, position + 1);
    backend->leave(&q->domain, guard);
    return item;
}

#endif
