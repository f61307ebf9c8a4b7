/*
 * The whole of an offer.
 *
 * One item goes into the first empty slot if there is one. Everything else goes through the last
 * link, as in Michael and Scott's enqueue: a new node that already holds the item, a chain of nodes
 * that holds a batch, or the mark that closes the queue. If the last node still has empty slots, it
 * is sealed first. A seal changes no item, so a thread that stops after one has changed nothing.
 */
#ifndef CLQ_APPEND_H
#define CLQ_APPEND_H

#include "platform/sanitizer.h"
#include "src/make.h"
#include "src/pace.h"
#include "src/wake.h"

/* The last node, as it was at some instant of find_last. */
struct last {
    struct place place;
    struct pointer link; /* its own: NULL or LINK_CLOSED */
    struct pointer tail; /* at this node, or at the one before it in a queue that hops */
};

/* Reads the link of last->place. False if that node has left the list, as the tail has left it. */
ALWAYS_INLINE bool last_read_link(const struct backend *backend, struct last *last)
{
    last->link = link_load(backend, last->place.node);
    return place_is_current(backend, &last->place) && !link_is_marked(last->link.ptr);
}

ALWAYS_INLINE void find_last(struct guard guard, struct last *last)
{
    const struct backend *backend = guard.backend;
    for (;;) {
        last->tail = place_at_end(guard, HOLD_TAIL, &guard.queue->tail, &last->place);
        if (UNLIKELY(!last_read_link(backend, last)))
            continue;
        if (queue_hops(guard.queue) && !link_is_last(last->link.ptr)) {
            struct cell *link = node_link(backend, last->place.node);
            if (UNLIKELY(!place_follow(guard, HOLD_TAIL_NEXT, link, last->link, &last->place) ||
                         !last_read_link(backend, last)))
                continue;
        }
        if (LIKELY(link_is_last(last->link.ptr)))
            return;
        end_swing(backend, &guard.queue->tail, last->tail, last->link.ptr);
    }
}

ALWAYS_INLINE bool last_fill(struct guard guard, const struct last *last, size_t index, void *item)
{
    if (!slot_cas(guard.backend, &last->place, index, NULL, item)) /* linearization point */
        return false;
    hint_store(&guard.queue->tail, last->place.base + index + 1);
    return true;
}

/* Seals the last node from its first empty slot on, if it has one, and then sets its link. */
ALWAYS_INLINE bool last_set_link(struct guard guard, const struct last *last, void *link)
{
    size_t index = place_first_empty(guard, &last->place);
    size_t unused = last->place.capacity - index;
    if (UNLIKELY(unused > 0)) {
        if (!slot_cas(guard.backend, &last->place, index, NULL, dead_mark(unused)))
            return false;
        place_add_holes(guard, &last->place, unused);
    }
    /* The linearization point of a batch, of a close, and of an offer that needed a new node. */
    return link_swing(guard.backend, last->place.node, last->link, link);
}

/* Nodes that hold the items to offer, and that no other thread can reach yet. */
struct chain {
    struct node *first;
    struct node *last;
};

ALWAYS_INLINE struct node *chain_next(struct guard guard, const struct chain *chain,
                                      struct node *node)
{
    return node == chain->last ? NULL : cell_ptr(node_link(guard.backend, node));
}

ALWAYS_INLINE void chain_discard(struct guard guard, const struct chain *chain)
{
    for (struct node *node = chain->first, *next; UNLIKELY(node); node = next) {
        next = chain_next(guard, chain, node);
        guard_retire(guard, node);
    }
}

/*
 * Single offers get nodes that double in width. A batch gets what it needs and no more, since the
 * next batch will seal the rest, and the doubling starts again from there.
 */
ALWAYS_INLINE bool chain_build(struct guard guard, struct chain *chain, const struct last *after,
                               void *const *items, size_t count)
{
    for (size_t done = 0; done < count; done += chain->last->capacity) {
        size_t width = count == 1 ? 2 * after->place.capacity : count - done;
        struct node *node =
            node_make(guard.backend, guard.queue, width, items + done, count - done);
        if (UNLIKELY(!node))
            return false;
        if (chain->last)
            cell_store(guard.backend->counted, node_link(guard.backend, chain->last), node);
        else
            chain->first = node;
        chain->last = node;
    }
    return true;
}

ALWAYS_INLINE bool chain_link(struct guard guard, const struct chain *chain,
                              const struct last *after, size_t count)
{
    uint64_t base = place_end(&after->place);
    for (struct node *node = chain->first; node; node = chain_next(guard, chain, node)) {
        node_set_base(node, base);
        base += node->capacity;
    }
    if (UNLIKELY(!last_set_link(guard, after, chain->first)))
        return false;

    /* Had the chain's last node left the list by now, the tail would have moved, and this fails. */
    struct end *tail = &guard.queue->tail;
    bool due = !queue_hops(guard.queue) || after->tail.ptr != after->place.node || count > 1;
    if (due && end_swing(guard.backend, tail, after->tail, chain->last))
        /* Partner: the acquire in tail_has_passed. */
        shared_store(&tail->tail_passed, place_end(&after->place), release);
    hint_store(tail, place_end(&after->place) + count);
    return true;
}

/* If it appends the items by linking the chain, it leaves `chain` empty. */
ALWAYS_INLINE clq_status append_guarded(struct guard guard, struct chain *chain, void *const *items,
                                        size_t count)
{
    for (unsigned losses = 0;; clq_pace_loser(guard.queue, &guard.queue->tail, losses++)) {
        struct last last;
        find_last(guard, &last);
        if (UNLIKELY(last.link.ptr == LINK_CLOSED))
            return CLQ_ERR_CLOSED;

        size_t index = place_first_empty(guard, &last.place);
        if (count == 1 && index < last.place.capacity) {
            if (last_fill(guard, &last, index, items[0]))
                return CLQ_OK;
            continue;
        }
        if (!chain->first && !chain_build(guard, chain, &last, items, count))
            return CLQ_ERR_NOMEM;
        if (LIKELY(chain_link(guard, chain, &last, count))) {
            *chain = (struct chain){0};
            return CLQ_OK;
        }
    }
}

ALWAYS_INLINE clq_status append(const struct backend *backend, clq_queue *q, void *const *items,
                                size_t count)
{
    struct chain chain = {0};
    sanitizer_release(q);
    struct guard guard = guard_enter(backend, q);
    clq_status status = append_guarded(guard, &chain, items, count);
    chain_discard(guard, &chain);
    guard_leave(guard);
    if (LIKELY(status == CLQ_OK))
        return wake_takers(q, count);
    sanitizer_acquire(q);
    return status;
}

#endif
