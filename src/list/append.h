/*
 * Enqueue.
 *
 * Items that fit go into the last node's first free slots. Everything else goes through the last
 * link, as in Michael and Scott's paper: a chain of new nodes that already holds the items, or the
 * mark that closes the queue. If the last node still has free slots, it is sealed first. A seal
 * changes no item, so a thread that stops after one has changed nothing.
 */
#ifndef CLQ_APPEND_H
#define CLQ_APPEND_H

#include "src/list/holes.h"
#include "src/list/make.h"

/* The last node, as it was at some instant of find_last. */
struct last {
    struct node_ref ref;
    struct pointer link; /* its own: NULL or LINK_CLOSED */
    struct pointer tail; /* at this node, or at the one before it in a list that hops */
    size_t used;         /* the index of its first slot that was never filled or given out */
    void *edge;          /* what that slot held: NULL, PENDING or SEAL, which a full node has too */
};

/* Reads the link of last->ref. False if that node has left the list, as the tail has left it. */
ALWAYS_INLINE bool last_read_link(bool counted, struct last *last)
{
    last->link = link_load(counted, last->ref.node);
    return ref_is_current(counted, &last->ref) && !link_is_marked(last->link.ptr);
}

ALWAYS_INLINE void last_find_edge(bool counted, struct last *last, size_t index)
{
    for (; index < last->ref.capacity; index += slot_span(last->edge)) {
        last->edge = slot_load(counted, &last->ref, index);
        if (!last->edge || last->edge == SLOT_PENDING || last->edge == SLOT_SEAL) {
            last->used = index;
            return;
        }
    }
    last->used = last->ref.capacity;
    last->edge = SLOT_SEAL;
}

ALWAYS_INLINE void find_last_node(struct guard guard, struct last *last)
{
    const bool counted = guard.backend->counted;
    struct end *tail = &guard.list->tail;
    for (;;) {
        last->tail = end_load(counted, tail);
        if (UNLIKELY(!ref_follow(guard, HOLD_TAIL, &tail->link.cell, last->tail, &last->ref) ||
                     !last_read_link(counted, last)))
            continue;
        if (list_hops(guard.list) && !link_is_last(last->link.ptr)) {
            struct cell *link = node_link(last->ref.node);
            if (UNLIKELY(!ref_follow(guard, HOLD_TAIL_NEXT, link, last->link, &last->ref) ||
                         !last_read_link(counted, last)))
                continue;
        }
        if (LIKELY(link_is_last(last->link.ptr)))
            return;
        end_swing(counted, tail, last->tail, last->link.ptr);
    }
}

ALWAYS_INLINE void find_last(struct guard guard, struct last *last)
{
    const bool counted = guard.backend->counted;
    /*
     * Read the hint before finding the node. Otherwise another offer could seal this node, link the
     * next and move the hint on in between. We would then start beyond the seal, and fill a slot
     * that is empty but that no poll ever visits.
     */
    uint64_t hint = hint_load(&guard.list->tail);
    do {
        find_last_node(guard, last);
        last_find_edge(counted, last,
                       skip_offer_tickets(counted, &last->ref, ref_index(&last->ref, hint)));
    } while (UNLIKELY(!ref_is_current(counted, &last->ref)));
}

/* The position of the next item that stays in the queue, unless another seal comes first. */
ALWAYS_INLINE uint64_t last_position(bool counted, const struct last *last)
{
    if (last->edge == SLOT_SEAL)
        return ref_end(&last->ref);
    return last->ref.base + skip_poll_tickets(counted, &last->ref, last->used);
}

/* ---- Into slots ---- */

/* Whether a row of so many slots from `index` on can be filled at one instant. */
ALWAYS_INLINE bool row_fits(bool counted, const struct node_ref *ref, size_t index, size_t count)
{
    return count <= ref->capacity - index && (count == 1 || !ref_has_counters(counted, ref) ||
                                              node_dedicate(ref->node, NODE_TAKES_BATCHES));
}

/*
 * Fills a row that starts at the first free slot. A batch makes that slot PENDING, which nobody
 * looks past, and gives it its item last. If it is too slow about that, another offer seals the
 * node there, what it has written lies beyond the end, and *overtaken is set.
 */
ALWAYS_INLINE bool row_fill(bool counted, const struct node_ref *ref, size_t index,
                            void *const *items, size_t count, bool *overtaken)
{
    void *first = NULL;
    if (count > 1) {
        first = SLOT_PENDING;
        if (!slot_cas(counted, ref, index, NULL, first))
            return false;
    }
    for (size_t i = 1; i < count; i++) {
        if (counted)
            slot_cas(true, ref, index + i, NULL, items[i]);
        else
            cell_store(false, node_slot(false, ref->node, index + i), items[i]);
    }
    bool filled = slot_cas(counted, ref, index, first, items[0]); /* linearization point */
    if (UNLIKELY(!filled) && count > 1)
        *overtaken = true;
    return filled;
}

/* ---- Through the link ---- */

/* Leaves no slot of the last node to fill. False if another thread has used one meanwhile. */
ALWAYS_INLINE bool last_seal(bool counted, const struct last *last)
{
    return LIKELY(last->edge == SLOT_SEAL) ||
           (offers_seal(counted, &last->ref) <= last->used &&
            slot_cas(counted, &last->ref, last->used, last->edge, SLOT_SEAL));
}

ALWAYS_INLINE bool last_set_link(bool counted, const struct last *last, void *link)
{
    /* The linearization point of a close, and of an offer that needed new nodes. */
    return last_seal(counted, last) && link_swing(counted, last->ref.node, last->link, link);
}

/* Nodes that hold the items to offer, and that no other thread can reach yet. */
struct chain {
    struct node *first;
    struct node *last;
    uint64_t base; /* the first's, once the nodes have been given positions */
    uintptr_t rank;
    /* The batch has lost a row, and tries no other: each could cost the queue another node. */
    bool overtaken;
};

ALWAYS_INLINE struct node *chain_next(const struct chain *chain, struct node *node)
{
    return node == chain->last ? NULL : cell_ptr(node_link(node));
}

ALWAYS_INLINE void chain_discard(struct guard guard, const struct chain *chain)
{
    for (struct node *node = chain->first, *next; UNLIKELY(node); node = next) {
        next = chain_next(chain, node);
        guard_retire(guard, node);
    }
}

/* False if memory runs out, and leaves what it has made in the chain. */
ALWAYS_INLINE bool chain_build(struct guard guard, struct chain *chain, struct shape shape,
                               void *const *items, size_t count)
{
    for (size_t done = 0; done < count; done += chain->last->capacity) {
        struct node *node = node_make(guard.backend, guard.list, shape, items + done, count - done);
        if (UNLIKELY(!node))
            return false;
        if (chain->last)
            cell_store(guard.backend->counted, node_link(chain->last), node);
        else
            chain->first = node;
        chain->last = node;
    }
    return true;
}

ALWAYS_INLINE void chain_place(struct chain *chain, uint64_t base, uintptr_t rank)
{
    chain->base = base;
    chain->rank = rank;
    for (struct node *node = chain->first; node; node = chain_next(chain, node)) {
        node_set_base(node, base, rank);
        base += node->capacity;
        rank += node->capacity;
    }
}

/*
 * Gives a chain of `count` items its positions after the last node. Returns how many ranks it has
 * left out, which count as holes.
 *
 * A long chain takes a while to place, and a producer of single items could move the tail on during
 * every try. So one that has lost once is placed `count` ranks ahead, where it can stay until that
 * many have come.
 */
ALWAYS_INLINE uintptr_t chain_place_after(const struct list *list, struct chain *chain,
                                          const struct last *after, size_t count)
{
    const uint64_t base = ref_end(&after->ref);
    const uintptr_t rank = ref_rank(&after->ref) + after->used;
    if (LIKELY(count == 1 || chain->base == 0 || chain->first == chain->last))
        chain_place(chain, base, rank);
    else if (chain->rank - rank > count || chain->base < base + (chain->rank - rank))
        chain_place(chain, base + count + list->widest, rank + count);
    return chain->rank - rank;
}

/* Appends a chain of `count` items, and leaves `chain` empty. False if it lost the race. */
ALWAYS_INLINE bool chain_link(struct guard guard, struct chain *chain, const struct last *after,
                              size_t count)
{
    const bool counted = guard.backend->counted;
    const uintptr_t gap = chain_place_after(guard.list, chain, after, count);
    if (UNLIKELY(gap > 0))
        holes_expect(guard.list, &after->ref);
    if (UNLIKELY(!last_set_link(counted, after, chain->first)))
        return false;
    if (UNLIKELY(gap > 0))
        shared_add(&guard.list->holes_made, gap * ONE_HOLE);

    /* Had the chain's last node left the list by now, the tail would have moved, and this fails. */
    struct end *tail = &guard.list->tail;
    bool due = !list_hops(guard.list) || after->tail.ptr != after->ref.node || count > 1;
    if (due && end_swing(counted, tail, after->tail, chain->last))
        /* Partner: the acquire in tail_has_passed. */
        shared_store(&tail->tail_floor, ref_end(&after->ref), release);
    hint_store(tail, chain->base + count);
    *chain = (struct chain){0};
    return true;
}

/* find_last, in one copy for all backends. */
void clq_list_find_last(struct guard guard, struct last *last);

/* False if the list is open, without a look at the tail. Partner: the store in clq_list_close. */
ALWAYS_INLINE bool list_may_be_closed(struct list *list)
{
    return UNLIKELY(shared_load(&list->closing, seq_cst));
}

bool clq_list_is_closed(struct guard guard);
void clq_list_close(struct guard guard);

#endif
