/*
 * Unlinking follows Harris and Michael: mark the node's link, which freezes it, then swing the link
 * that leads to the node. The head is such a link like any other. A cursor never steps through a
 * marked link, since the node behind it may be gone; it finishes the unlinking instead.
 *
 * Before it leaves a node, a cursor moves the tail off it. As it started at the head, the tail is
 * then past every node that it has left, and only such a node is ever marked.
 */
#include "src/cursor.h"

/* A scan that needs more leaps than this over dead slots leaves one mark that spans them all. */
#ifndef CLQ_LEAPS_WORTH_JOINING
#define CLQ_LEAPS_WORTH_JOINING 4
#endif

static struct cell *entry_link(struct cursor *cursor)
{
    if (cursor->before.node)
        return node_link(cursor->backend, cursor->before.node);
    return &cursor->queue->head.link.cell;
}

static enum hold hold_for_at(const struct cursor *cursor)
{
    return cursor->before.node && cursor->before_hold == HOLD_HEAD ? HOLD_HEAD_NEXT : HOLD_HEAD;
}

/* Skips ahead to the head's hint, if that is not behind the cursor. */
static void catch_up(struct cursor *cursor)
{
    uint64_t front = hint_load(&cursor->queue->head);
    if (front >= cursor->position) {
        cursor->position = front;
        cursor->at_front = true;
    }
}

/* Takes hold of the node that follows `before`, or of the head if `before` has left the list. */
static void rejoin(struct cursor *cursor)
{
    const struct backend *backend = cursor->backend;
    for (;;) {
        struct cell *link = entry_link(cursor);
        cursor->entry = cell_load(backend->counted, link);
        if (cursor->before.node &&
            (link_is_marked(cursor->entry.ptr) || !place_is_current(backend, &cursor->before)))
            cursor->before.node = NULL;
        else if (place_follow(backend, cursor->queue, cursor->guard, hold_for_at(cursor), link,
                              cursor->entry, &cursor->at))
            break;
    }
    if (!cursor->before.node)
        catch_up(cursor);
}

void clq_cursor_start(struct cursor *cursor, clq_queue *q, void *guard)
{
    cursor->queue = q;
    cursor->backend = q->backend;
    cursor->guard = guard;
    cursor->position = 0;
    cursor->saw_closed = false;
    cursor->before.node = NULL;
    rejoin(cursor);
}

void clq_cursor_rewind(struct cursor *cursor, uint64_t position)
{
    cursor->position = position;
    if (position < cursor->at.base) {
        cursor->before.node = NULL;
        rejoin(cursor);
    }
}

static void push_tail(struct cursor *cursor, struct node *successor)
{
    const struct backend *backend = cursor->backend;
    struct cell *link = &cursor->queue->tail.link.cell;
    struct pointer tail = cell_load(backend->counted, link);
    /* If this CAS fails, someone else has moved the tail on. */
    if (tail.ptr == cursor->at.node && place_is_current(backend, &cursor->at))
        cell_swing(backend->counted, link, tail, successor);
}

static bool mark(const struct backend *backend, struct node *node, struct pointer next)
{
    return cell_swing(backend->counted, node_link(backend, node), next, link_marked(next.ptr));
}

static void retire(struct cursor *cursor, struct node *node)
{
    cursor->backend->retire(&cursor->queue->domain, cursor->guard, &node->block);
}

/* Unlinks the marked node `at`, unless the link that led to it has changed. */
static void unlink_one(struct cursor *cursor, struct node *successor)
{
    if (cell_swing(cursor->backend->counted, entry_link(cursor), cursor->entry, successor))
        retire(cursor, cursor->at.node);
}

/* Unlinks the marked node `at` along with `before`, if that is the head. Both are dead. */
static bool unlink_two(struct cursor *cursor, struct node *successor)
{
    const struct backend *backend = cursor->backend;
    struct cell *link = &cursor->queue->head.link.cell;
    struct node *first = cursor->before.node;
    struct pointer head = cell_load(backend->counted, link);
    if (head.ptr != first || !mark(backend, first, cursor->entry))
        return false;
    cursor->before.node = NULL;
    if (cell_swing(backend->counted, link, head, successor)) {
        retire(cursor, first);
        retire(cursor, cursor->at.node);
    }
    return true;
}

/* Whether the front of the queue lies beyond `at`, which is then dead, like every node before it.
 */
static bool is_behind_front(const struct cursor *cursor)
{
    return cursor->at_front && cursor->position >= place_end(&cursor->at);
}

static bool is_due_for_unlinking(const struct cursor *cursor)
{
    /* A head that hops waits for a second dead node. */
    if (queue_hops(cursor->queue) && !cursor->before.node)
        return false;
    return is_behind_front(cursor) ||
           place_holes(cursor->backend, &cursor->at) == cursor->at.capacity;
}

/* Leaves `at` by its link `next`: unlinks it, or makes it `before`, or on a lost race does neither.
 */
static void leave_node(struct cursor *cursor, struct pointer next)
{
    struct node *successor = link_node(next.ptr);
    if (!link_is_marked(next.ptr)) {
        push_tail(cursor, successor);
        if (!is_due_for_unlinking(cursor)) {
            cursor->before_hold = hold_for_at(cursor);
            cursor->before = cursor->at;
            return;
        }
        if (!mark(cursor->backend, cursor->at.node, next))
            return;
    }
    if (!(cursor->before.node && is_behind_front(cursor) && unlink_two(cursor, successor)))
        unlink_one(cursor, successor);
}

bool clq_cursor_step(struct cursor *cursor)
{
    const struct backend *backend = cursor->backend;
    struct pointer next = cell_load(backend->counted, node_link(backend, cursor->at.node));
    if (place_is_current(backend, &cursor->at)) {
        if (link_is_last(next.ptr)) {
            cursor->saw_closed = next.ptr == LINK_CLOSED;
            return false;
        }
        leave_node(cursor, next);
    }
    rejoin(cursor);
    return true;
}

/* The index of the first slot from `start` on that is not dead, with its value; or the capacity. */
static size_t leap_dead(const struct backend *backend, const struct place *place, size_t start,
                        void **value)
{
    void *first_mark = NULL;
    size_t index = start;
    unsigned leaps = 0;
    while (index < place->capacity && is_dead(*value = slot_load(backend, place, index))) {
        if (leaps++ == 0)
            first_mark = *value;
        index += dead_span(*value);
    }
    if (leaps > CLQ_LEAPS_WORTH_JOINING)
        slot_cas(backend, place, start, first_mark, dead_mark(index - start));
    return index;
}

void *clq_cursor_search(struct cursor *cursor)
{
    const struct place *at = &cursor->at;
    for (;;) {
        void *value = NULL;
        size_t index = leap_dead(cursor->backend, at, place_index(at, cursor->position), &value);
        if (!place_is_current(cursor->backend, at)) {
            rejoin(cursor);
            continue;
        }
        if (cursor->position < at->base + index) {
            cursor->position = at->base + index;
            if (cursor->at_front && hint_load(&cursor->queue->head) < cursor->position)
                hint_store(&cursor->queue->head, cursor->position);
        }
        if (index < at->capacity)
            return value;
        if (!clq_cursor_step(cursor))
            return NULL;
    }
}

void clq_cursor_note_hole(struct cursor *cursor)
{
    clq_place_add_holes(cursor->backend, &cursor->at, 1);
    if (place_holes(cursor->backend, &cursor->at) == cursor->at.capacity)
        clq_cursor_step(cursor);
}
