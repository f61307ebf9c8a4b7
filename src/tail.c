/*
 * Offering, and closing.
 *
 * One item goes into the first empty slot if there is one. Everything else goes through the last
 * link, as in Michael and Scott's enqueue: a new node that already holds the item, a chain of nodes
 * that holds a batch, or the mark that closes the queue. If the last node still has empty slots, it
 * is sealed first. A seal changes no item, so a thread that stops after one has changed nothing.
 */
#include "src/tail.h"

#include "reclaim/detector.h"
#include "src/backoff.h"
#include "src/node.h"
#include "src/wake.h"

/* The last node, as it was at some instant of find_last. */
struct last {
    struct place place;
    struct pointer link; /* its own: NULL or LINK_CLOSED */
    struct pointer tail; /* at this node, or at the one before it in a queue that hops */
};

/* Reads the link of last->place. False if that node has left the list, as the tail has left it. */
static bool last_read_link(const struct backend *backend, struct last *last)
{
    last->link = cell_load(backend->counted, node_link(backend, last->place.node));
    return place_is_current(backend, &last->place) && !link_is_marked(last->link.ptr);
}

static void find_last(clq_queue *q, void *guard, struct last *last)
{
    const struct backend *backend = q->backend;
    for (;;) {
        last->tail = place_at_end(backend, q, guard, HOLD_TAIL, &q->tail, &last->place);
        if (!last_read_link(backend, last))
            continue;
        if (queue_hops(q) && !link_is_last(last->link.ptr)) {
            struct cell *link = node_link(backend, last->place.node);
            if (!place_follow(backend, q, guard, HOLD_TAIL_NEXT, link, last->link, &last->place) ||
                !last_read_link(backend, last))
                continue;
        }
        if (link_is_last(last->link.ptr))
            return;
        cell_swing(backend->counted, &q->tail.link.cell, last->tail, last->link.ptr);
    }
}

/* Seals the last node from its first empty slot on, if it has one, and then sets its link. */
static bool last_set_link(clq_queue *q, const struct last *last, void *link)
{
    const struct backend *backend = q->backend;
    size_t index = clq_place_first_empty(q, &last->place);
    size_t unused = last->place.capacity - index;
    if (unused > 0) {
        if (!slot_cas(backend, &last->place, index, NULL, dead_mark(unused)))
            return false;
        clq_place_add_holes(backend, &last->place, unused);
    }
    /* The linearization point of a batch, of a close, and of an offer that needed a new node. */
    return cell_swing(backend->counted, node_link(backend, last->place.node), last->link, link);
}

/* Nodes that hold the items to offer, and that no other thread can reach yet. */
struct chain {
    struct node *first;
    struct node *last;
};

static struct node *chain_next(clq_queue *q, struct node *node)
{
    return cell_ptr(node_link(q->backend, node));
}

static void chain_discard(clq_queue *q, void *guard, const struct chain *chain)
{
    for (struct node *node = chain->first, *next; node; node = next) {
        next = chain_next(q, node);
        q->backend->retire(&q->domain, guard, &node->block);
    }
}

/*
 * Single offers get nodes that double in width. A batch gets what it needs and no more, since the
 * next batch will seal the rest, and the doubling starts again from there.
 */
static bool chain_build(clq_queue *q, struct chain *chain, const struct last *after,
                        void *const *items, size_t count)
{
    for (size_t done = 0; done < count; done += chain->last->capacity) {
        size_t width = count == 1 ? 2 * after->place.capacity : count - done;
        struct node *node = clq_node_make(q, width, items + done, count - done);
        if (!node)
            return false;
        if (chain->last)
            cell_store(q->backend->counted, node_link(q->backend, chain->last), node);
        else
            chain->first = node;
        chain->last = node;
    }
    return true;
}

static bool chain_link(clq_queue *q, const struct chain *chain, const struct last *after,
                       size_t count)
{
    uint64_t base = place_end(&after->place);
    for (struct node *node = chain->first; node; node = chain_next(q, node)) {
        clq_node_set_base(node, base);
        base += node->capacity;
    }
    if (!last_set_link(q, after, chain->first))
        return false;

    /* Had the chain's last node left the list by now, the tail would have moved, and this fails. */
    if (!queue_hops(q) || after->tail.ptr != after->place.node || count > 1)
        cell_swing(q->backend->counted, &q->tail.link.cell, after->tail, chain->last);
    hint_store(&q->tail, place_end(&after->place) + count);
    return true;
}

static bool last_fill(clq_queue *q, const struct last *last, size_t index, void *item)
{
    if (!slot_cas(q->backend, &last->place, index, NULL, item)) /* linearization point */
        return false;
    hint_store(&q->tail, last->place.base + index + 1);
    return true;
}

/* Appends the items. If it does so by linking the chain, it leaves `chain` empty. */
static clq_status append(clq_queue *q, void *guard, struct chain *chain, void *const *items,
                         size_t count, struct backoff *backoff)
{
    for (;; backoff_wait(backoff)) {
        struct last last;
        find_last(q, guard, &last);
        if (last.link.ptr == LINK_CLOSED)
            return CLQ_ERR_CLOSED;

        size_t index = clq_place_first_empty(q, &last.place);
        if (count == 1 && index < last.place.capacity) {
            if (last_fill(q, &last, index, items[0]))
                return CLQ_OK;
            continue;
        }
        if (!chain->first && !chain_build(q, chain, &last, items, count))
            return CLQ_ERR_NOMEM;
        if (chain_link(q, chain, &last, count)) {
            *chain = (struct chain){0};
            return CLQ_OK;
        }
    }
}

static clq_status offer_items(clq_queue *q, void *const *items, size_t count,
                              struct backoff *backoff)
{
    struct chain chain = {0};
    detector_release(q);
    void *guard = q->backend->enter(&q->domain);
    clq_status status = append(q, guard, &chain, items, count, backoff);
    chain_discard(q, guard, &chain);
    q->backend->leave(&q->domain, guard);
    if (status == CLQ_OK)
        return wake_takers(q, count);
    detector_acquire(q);
    return status;
}

clq_status clq_tail_offer(clq_queue *q, void *item, bool beaten)
{
    struct backoff backoff = {0};
    if (beaten)
        backoff_wait(&backoff);
    return offer_items(q, &item, 1, &backoff);
}

clq_status clq_offer_all(clq_queue *q, void *const *items, size_t count)
{
    if (!q || (!items && count > 0))
        return CLQ_ERR_OPTION;
    if (count == 0)
        return clq_is_closed(q) ? CLQ_ERR_CLOSED : CLQ_OK;
    for (size_t i = 0; i < count; i++)
        if (!is_item(items[i]))
            return CLQ_ERR_ITEM;
    return offer_items(q, items, count, &(struct backoff){0});
}

void clq_close(clq_queue *q)
{
    if (!q)
        return;
    detector_release(q);
    void *guard = q->backend->enter(&q->domain);
    struct last last;
    do
        find_last(q, guard, &last);
    while (last.link.ptr != LINK_CLOSED && !last_set_link(q, &last, LINK_CLOSED));
    q->backend->leave(&q->domain, guard);
    wake_takers(q, SIZE_MAX);
}

bool clq_is_closed(clq_queue *q)
{
    if (!q)
        return false;
    void *guard = q->backend->enter(&q->domain);
    struct last last;
    find_last(q, guard, &last);
    q->backend->leave(&q->domain, guard);
    detector_acquire(q);
    return last.link.ptr == LINK_CLOSED;
}

uint64_t clq_tail_position(clq_queue *q, void *guard)
{
    struct last last;
    size_t index;
    do {
        find_last(q, guard, &last);
        index = clq_place_first_empty(q, &last.place);
    } while (!place_is_current(q->backend, &last.place));
    return last.place.base + index;
}
