/*
 * Dequeue, and every traversal. A cursor walks the list from the head, and unlinks the dead nodes
 * that it passes.
 *
 * Its position is what counts; the node is only where that position was last found. If the node
 * leaves the list, the cursor goes on from the one before, or else from the head, so it repeats no
 * item and misses none. A cursor that has once had to go back to the head anchors the node before
 * from then on, which asks others to leave it linked, so that the whole walk stays linear.
 */
#ifndef CLQ_CURSOR_H
#define CLQ_CURSOR_H

#include "src/list/unlink.h"

/* A node, and the hold that protects it. */
struct held {
    struct node_ref ref; /* its node is NULL if there is none */
    enum hold hold;
};

struct cursor {
    struct guard guard;
    uint64_t position; /* every slot below it has been seen */
    struct held at;
    struct held before;   /* none if `at` was reached from the head */
    struct held kept;     /* one that its user has asked for with cursor_keep, while that is safe */
    struct pointer entry; /* the link that led to `at`, as it was seen */
    size_t room_made;     /* how many slots it has turned into holes or taken items from */
    bool at_front;        /* no item is left below its position */
    bool saw_closed;      /* it has reached the end of a closed queue */
    bool hops;            /* it leaves a dead head node until there are two */
    bool anchors;
    bool left_dead_nodes; /* or may have, since it anchors; it sweeps them away when it finishes */
};

ALWAYS_INLINE bool cursor_is_counted(const struct cursor *cursor)
{
    return cursor->guard.backend->counted;
}

/* For a cursor whose position is in its node. */
ALWAYS_INLINE size_t cursor_index(const struct cursor *cursor)
{
    return (size_t)(cursor->position - cursor->at.ref.base);
}

/* ---- From node to node ---- */

ALWAYS_INLINE bool hold_is_taken(const struct cursor *cursor, enum hold hold)
{
    return (cursor->before.ref.node && cursor->before.hold == hold) ||
           (cursor->kept.ref.node && cursor->kept.hold == hold);
}

/* The cursor goes hand over hand. It needs the tail's hold only if it keeps a node. */
ALWAYS_INLINE enum hold free_hold(const struct cursor *cursor)
{
    if (!hold_is_taken(cursor, HOLD_HEAD))
        return HOLD_HEAD;
    return hold_is_taken(cursor, HOLD_HEAD_NEXT) ? HOLD_TAIL : HOLD_HEAD_NEXT;
}

/*
 * Gives up the node before, and the cursor's anchor in it. On a counted backend another thread may
 * have reused that node since it was anchored. That is why reuse leaves a counted node's flags be:
 * if it zeroed them, this subtraction would wrap, and anchor the node for good.
 */
ALWAYS_INLINE void forget_before(struct cursor *cursor)
{
    if (UNLIKELY(cursor->anchors) && cursor->before.ref.node)
        shared_sub(&cursor->before.ref.node->flags, NODE_ANCHOR);
    cursor->before.ref.node = NULL;
}

ALWAYS_INLINE void make_at_before(struct cursor *cursor)
{
    forget_before(cursor);
    cursor->before = cursor->at;
    if (UNLIKELY(cursor->anchors))
        shared_add(&cursor->before.ref.node->flags, NODE_ANCHOR);
}

/* Skips ahead to the head's hint, if that is not behind the cursor. */
ALWAYS_INLINE void cursor_catch_up(struct cursor *cursor)
{
    uint64_t front = hint_load(&cursor->guard.list->head);
    if (front >= cursor->position) {
        cursor->position = front;
        cursor->at_front = true;
    }
}

/* Takes hold of the node that follows `before`, or of the head if `before` has left the list. */
ALWAYS_INLINE void cursor_rejoin(struct cursor *cursor)
{
    const bool counted = cursor_is_counted(cursor);
    bool lost = false;
    for (;;) {
        struct node *before = cursor->before.ref.node;
        struct cell *link = before ? node_link(before) : &cursor->guard.list->head.link.cell;
        cursor->entry = cell_load(counted, link);
        if (before && UNLIKELY(link_is_marked(cursor->entry.ptr) ||
                               !ref_is_current(counted, &cursor->before.ref))) {
            forget_before(cursor);
            lost = true;
            continue;
        }
        cursor->at.hold = free_hold(cursor);
        if (ref_follow(cursor->guard, cursor->at.hold, link, cursor->entry, &cursor->at.ref))
            break;
    }
    if (!cursor->before.ref.node)
        cursor_catch_up(cursor);
    if (UNLIKELY(lost) && !cursor->at_front && cursor->position > ref_end(&cursor->at.ref))
        cursor->anchors = cursor->left_dead_nodes = true;
}

/* Starts at the front of the queue. */
ALWAYS_INLINE void cursor_start(struct cursor *cursor, struct guard guard)
{
    cursor->guard = guard;
    cursor->position = cursor->room_made = 0;
    cursor->before = cursor->kept = (struct held){0};
    cursor->at_front = true;
    cursor->saw_closed = cursor->anchors = cursor->left_dead_nodes = false;
    cursor->hops = list_hops(guard.list);
    cursor_rejoin(cursor);
}

/* Whether the front lies beyond `at`, which is then dead, like every node before it. */
ALWAYS_INLINE bool is_behind_front(const struct cursor *cursor)
{
    return cursor->at_front && cursor->position >= ref_end(&cursor->at.ref);
}

/* Whoever retires a node gives up holding it, and a dead node has nothing worth keeping. */
ALWAYS_INLINE void stop_keeping(struct cursor *cursor, const struct node *node)
{
    if (cursor->kept.ref.node == node)
        cursor->kept.ref.node = NULL;
}

/* Unlinks `at`, which is marked. */
ALWAYS_INLINE void unlink_at(struct cursor *cursor, struct node *successor)
{
    stop_keeping(cursor, cursor->at.ref.node);
    if (cursor->before.ref.node)
        unlink_middle(cursor->guard, cursor->before.ref.node, cursor->entry, successor);
    else
        unlink_head(cursor->guard, cursor->entry, &cursor->at.ref, successor);
}

/* Nodes behind the front leave only at the head: with `before` if that is it, or else later. */
ALWAYS_INLINE void unlink_at_and_before(struct cursor *cursor, struct pointer next)
{
    const struct node_ref first = cursor->before.ref;
    forget_before(cursor);
    stop_keeping(cursor, first.node);
    stop_keeping(cursor, cursor->at.ref.node);
    unlink_head_pair(cursor->guard, &first, cursor->entry, next);
}

/* Leaves `at` by an unmarked link: unlinks it if it is dead, and otherwise makes it `before`. */
ALWAYS_INLINE void leave_at(struct cursor *cursor, struct pointer next)
{
    const bool counted = cursor_is_counted(cursor);
    const struct node_ref *at = &cursor->at.ref;
    const bool is_head = !cursor->before.ref.node;
    push_tail(cursor->guard, at, next.ptr);
    if (!is_head && is_behind_front(cursor))
        unlink_at_and_before(cursor, next);
    else if ((is_head && cursor->hops) ||
             !(is_behind_front(cursor) || may_leave_middle(counted, at)))
        make_at_before(cursor);
    else if (LIKELY(link_mark(counted, at->node, next)))
        unlink_at(cursor, next.ptr);
}

/* Moves on from `at`. False if it is the last node. */
ALWAYS_INLINE bool cursor_step(struct cursor *cursor)
{
    const bool counted = cursor_is_counted(cursor);
    struct pointer next = link_load(counted, cursor->at.ref.node);
    if (LIKELY(ref_is_current(counted, &cursor->at.ref))) {
        if (link_is_last(next.ptr)) {
            cursor->saw_closed = next.ptr == LINK_CLOSED;
            return false;
        }
        if (UNLIKELY(link_is_marked(next.ptr)))
            unlink_at(cursor, link_node(next.ptr));
        else
            leave_at(cursor, next);
    }
    cursor_rejoin(cursor);
    return true;
}

/* ---- From slot to slot ---- */

/* The index of the first slot from `index` on that is not dead, with its value; or the capacity. */
ALWAYS_INLINE size_t leap_dead(const struct cursor *cursor, size_t index, void **value)
{
    const bool counted = cursor_is_counted(cursor);
    const struct node_ref *ref = &cursor->at.ref;
    const size_t start = index;
    void *first_hole = NULL;
    size_t first = index; /* of the row of holes that reaches up to `index` */
    unsigned leaps = 0;
    for (; index < ref->capacity; index += slot_span(*value)) {
        *value = slot_load(counted, ref, index);
        if (*value == SLOT_TAKEN)
            leaps = 0;
        else if (!hole_span(*value))
            break;
        else if (leaps++ == 0)
            first = index, first_hole = *value;
    }
    if (UNLIKELY(leaps > LEAPS_WORTH_JOINING) && index - first <= LONGEST_HOLE)
        slot_cas(counted, ref, first, first_hole, hole_spanning(index - first));
    if (UNLIKELY(first_hole) && cursor->at_front && index < ref->capacity) {
        const struct node_ref copy = *ref; /* so that the cursor can stay in registers */
        clq_holes_tally(counted, &copy, start, index);
    }
    return index;
}

/* Moves up to a position below which the cursor has found nothing more. */
ALWAYS_INLINE void cursor_advance(struct cursor *cursor, uint64_t position)
{
    struct end *head = &cursor->guard.list->head;
    if (cursor->position >= position)
        return;
    cursor->position = position;
    if (cursor->at_front && hint_load(head) < position)
        hint_store(head, position);
}

/* Takes what the slot at the cursor holds, and moves past it. False if it has changed. */
ALWAYS_INLINE bool cursor_take(struct cursor *cursor, void *value)
{
    const bool counted = cursor_is_counted(cursor);
    struct list *list = cursor->guard.list;
    size_t index = cursor_index(cursor);
    /* The linearization point of every call that takes an item through a cursor. */
    if (UNLIKELY(cursor->at_front ? !slot_cas(counted, &cursor->at.ref, index, value, SLOT_TAKEN)
                                  : !slot_make_hole(counted, list, &cursor->at.ref, index, value)))
        return false;
    cursor->position++;
    cursor->room_made++;
    if (cursor->at_front)
        hint_store(&list->head, cursor->position);
    return true;
}

/* What a cursor finds in its node. */
enum finding { FOUND_ITEM, FOUND_EMPTY, FOUND_NODE_END, FOUND_OFFER_TICKET };

/* Moves to the node's first slot, from the cursor's position on, that a poll could still take or
 * await. */
ALWAYS_INLINE enum finding cursor_scan(struct cursor *cursor, void **value)
{
    const bool counted = cursor_is_counted(cursor);
    const struct node_ref *at = &cursor->at.ref;
    *value = NULL;
    size_t index = skip_poll_tickets(counted, at, ref_index(at, cursor->position));
    index = leap_dead(cursor, index, value);
    if (UNLIKELY(!ref_is_current(counted, at)))
        return FOUND_NODE_END;

    enum finding finding = FOUND_ITEM;
    if (index >= at->capacity || *value == SLOT_SEAL) {
        finding = FOUND_NODE_END;
    } else if (*value == SLOT_PENDING) {
        finding = FOUND_EMPTY;
    } else if (!*value) {
        enum empty_slot empty = judge_empty(counted, at, index);
        finding = empty == EMPTY_ENDS_QUEUE    ? FOUND_EMPTY
                  : empty == EMPTY_WITH_TICKET ? FOUND_OFFER_TICKET
                                               : FOUND_NODE_END;
    }
    cursor_advance(cursor, finding == FOUND_NODE_END ? ref_end(at) : at->base + index);
    return finding;
}

/*
 * Moves to the first item at or after the cursor's position, and returns it; NULL if there is none.
 * For a cursor at the front, that was the oldest item, or the queue was empty, when it was read.
 */
ALWAYS_INLINE void *cursor_seek(struct cursor *cursor)
{
    for (void *value;;) {
        enum finding finding = cursor_scan(cursor, &value);
        if (LIKELY(finding == FOUND_ITEM))
            return value;
        if (finding == FOUND_EMPTY || (finding == FOUND_NODE_END && !cursor_step(cursor)))
            return NULL;
        if (UNLIKELY(finding == FOUND_OFFER_TICKET) && !cursor_is_counted(cursor) &&
            !clq_slot_await(false, cursor->at.ref.node, cursor_index(cursor), NULL))
            cursor_take(cursor, NULL);
    }
}

/* The item at the cursor's very position, if that is in the node it is at; else NULL. */
ALWAYS_INLINE void *cursor_item(const struct cursor *cursor)
{
    const bool counted = cursor_is_counted(cursor);
    const struct node_ref *at = &cursor->at.ref;
    uint64_t index = cursor->position - at->base;
    if (UNLIKELY(index >= at->capacity || skip_poll_tickets(counted, at, (size_t)index) != index))
        return NULL;
    void *value = slot_load(counted, at, (size_t)index);
    return LIKELY(is_item(value) && ref_is_current(counted, at)) ? value : NULL;
}

/* Moves past the item at the cursor, leaving it in place. */
ALWAYS_INLINE void cursor_pass(struct cursor *cursor)
{
    cursor->position++;
    cursor->at_front = false;
}

/* Has the cursor keep hold of the node that it is at, wherever it goes from here. */
ALWAYS_INLINE void cursor_keep(struct cursor *cursor)
{
    cursor->kept = cursor->at;
}

/* Whether a take has just emptied a node that no later traversal may reach, and so unlink. */
ALWAYS_INLINE bool has_emptied_node(const struct cursor *cursor)
{
    return !cursor->at_front &&
           UNLIKELY(ref_is_all_holes(cursor_is_counted(cursor), &cursor->at.ref));
}

/* ---- In one copy for all backends ---- */

void clq_cursor_start(struct cursor *cursor, struct guard guard);
bool clq_cursor_step(struct cursor *cursor);
void *clq_cursor_seek(struct cursor *cursor);

/* Unlinks the dead nodes below a position, and counts its steps. The guard has no other cursor. */
size_t clq_list_sweep(struct guard guard, uint64_t end);

ALWAYS_INLINE void cursor_finish(struct cursor *cursor)
{
    forget_before(cursor);
    if (UNLIKELY(cursor->left_dead_nodes))
        clq_list_sweep(cursor->guard, cursor->position);
}

#endif
