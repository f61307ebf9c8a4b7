/*
 * A cursor walks the list from the head. Everything that takes or looks at items uses one, and all
 * unlinking is done by cursors as they pass.
 *
 * Its position is what counts; the node is only where that position was last found. If the node
 * leaves the list, the cursor finds its position again, so it repeats no item and misses none.
 *
 * Unlinking follows Harris and Michael: mark the node's link, which freezes it, then swing the link
 * that leads to the node. The head is such a link like any other. A cursor never steps through a
 * marked link, since the node behind it may be gone; it finishes the unlinking instead.
 *
 * Before it leaves a node, a cursor moves the tail off it. As it started at the head, the tail is
 * then past every node that it has left, and only such a node is ever marked.
 */
#ifndef CLQ_WALK_H
#define CLQ_WALK_H

#include "platform/sanitizer.h"
#include "src/node.h"
#include "src/pace.h"

/* A scan that needs more leaps than this over dead slots leaves one mark that spans them all. */
#ifndef CLQ_LEAPS_WORTH_JOINING
#define CLQ_LEAPS_WORTH_JOINING 4
#endif

struct cursor {
    struct guard guard;
    uint64_t position; /* every slot below it has been seen */
    bool at_front;     /* and found dead */
    bool saw_closed;   /* it has reached the end of a closed queue */
    struct place at;
    struct place before;   /* its node is NULL if `at` was reached from the head */
    struct pointer entry;  /* the link that led to `at`, as it was seen */
    enum hold before_hold; /* `at` has the other of the head's two */
};

ALWAYS_INLINE struct cell *entry_link(const struct cursor *cursor)
{
    if (cursor->before.node)
        return node_link(cursor->guard.backend, cursor->before.node);
    return &cursor->guard.queue->head.link.cell;
}

/* The cursor goes hand over hand: each node gets the hold that the one before it does not have. */
ALWAYS_INLINE enum hold hold_for_at(const struct cursor *cursor)
{
    return cursor->before.node && cursor->before_hold == HOLD_HEAD ? HOLD_HEAD_NEXT : HOLD_HEAD;
}

/* Skips ahead to the head's hint, if that is not behind the cursor. */
ALWAYS_INLINE void catch_up(struct cursor *cursor)
{
    uint64_t front = hint_load(&cursor->guard.queue->head);
    if (front >= cursor->position) {
        cursor->position = front;
        cursor->at_front = true;
    }
}

/* Takes hold of the node that follows `before`, or of the head if `before` has left the list. */
ALWAYS_INLINE void walk_rejoin(struct cursor *cursor)
{
    const struct backend *backend = cursor->guard.backend;
    for (;;) {
        struct cell *link = entry_link(cursor);
        cursor->entry = cell_load(backend->counted, link);
        if (cursor->before.node && UNLIKELY(link_is_marked(cursor->entry.ptr) ||
                                            !place_is_current(backend, &cursor->before)))
            cursor->before.node = NULL;
        else if (place_follow(cursor->guard, hold_for_at(cursor), link, cursor->entry, &cursor->at))
            break;
    }
    if (!cursor->before.node)
        catch_up(cursor);
}

/* Starts at the front of the queue. */
ALWAYS_INLINE void walk_start(struct cursor *cursor, struct guard guard)
{
    cursor->guard = guard;
    cursor->position = 0;
    cursor->at_front = true;
    cursor->saw_closed = false;
    cursor->before = (struct place){0};
    cursor->before_hold = HOLD_HEAD;
    walk_rejoin(cursor);
}

/* A hint. Consumers that are far behind get it from their own line, and leave the tail's be. */
ALWAYS_INLINE bool tail_has_passed(clq_queue *q, uint64_t position)
{
    /* Partners: the release below, and the one in chain_link. */
    if (shared_load(&q->head.tail_passed, acquire) >= position)
        return true;
    uint64_t passed = shared_load(&q->tail.tail_passed, acquire);
    shared_store(&q->head.tail_passed, passed, release);
    return passed >= position;
}

ALWAYS_INLINE void push_tail(const struct cursor *cursor, struct node *successor)
{
    const struct backend *backend = cursor->guard.backend;
    struct end *tail = &cursor->guard.queue->tail;
    struct pointer seen = end_load(backend, tail);
    /* If this CAS fails, someone else has moved the tail on. */
    if (seen.ptr == cursor->at.node && place_is_current(backend, &cursor->at))
        end_swing(backend, tail, seen, successor);
}

ALWAYS_INLINE bool mark(const struct backend *backend, struct node *node, struct pointer next)
{
    return link_swing(backend, node, next, link_marked(next.ptr));
}

/* Unlinks the marked node `at`, unless the link that led to it has changed. */
ALWAYS_INLINE void unlink_one(const struct cursor *cursor, struct node *successor)
{
    if (cell_swing(cursor->guard.backend->counted, entry_link(cursor), cursor->entry, successor))
        guard_retire(cursor->guard, cursor->at.node);
}

/*
 * Tries to unlink the marked node `at` along with `before`. Both are dead. False if `before` is not
 * the head or could not be marked; once it is marked, whoever comes next can finish the job.
 */
ALWAYS_INLINE bool unlink_two(struct cursor *cursor, struct node *successor)
{
    const struct backend *backend = cursor->guard.backend;
    struct end *head = &cursor->guard.queue->head;
    struct node *first = cursor->before.node;
    struct pointer seen = end_load(backend, head);
    if (UNLIKELY(seen.ptr != first || !mark(backend, first, cursor->entry)))
        return false;
    cursor->before.node = NULL;
    if (LIKELY(end_swing(backend, head, seen, successor))) {
        guard_retire(cursor->guard, first);
        guard_retire(cursor->guard, cursor->at.node);
    }
    return true;
}

/* Whether the front lies beyond `at`, which is then dead, like every node before it. */
ALWAYS_INLINE bool is_behind_front(const struct cursor *cursor)
{
    return cursor->at_front && cursor->position >= place_end(&cursor->at);
}

ALWAYS_INLINE bool is_due_for_unlinking(const struct cursor *cursor)
{
    /* A head that hops waits for a second dead node. */
    if (queue_hops(cursor->guard.queue) && !cursor->before.node)
        return false;
    return is_behind_front(cursor) || place_is_all_holes(cursor->guard.backend, &cursor->at);
}

/* Leaves `at` by its link: unlinks it, or makes it `before`, or on a lost race does neither. */
ALWAYS_INLINE void leave_node(struct cursor *cursor, struct pointer next)
{
    struct node *successor = link_node(next.ptr);
    if (LIKELY(!link_is_marked(next.ptr))) {
        if (!tail_has_passed(cursor->guard.queue, place_end(&cursor->at)))
            push_tail(cursor, successor);
        if (!is_due_for_unlinking(cursor)) {
            cursor->before_hold = hold_for_at(cursor);
            cursor->before = cursor->at;
            return;
        }
        if (UNLIKELY(!mark(cursor->guard.backend, cursor->at.node, next)))
            return;
    }
    if (!(cursor->before.node && is_behind_front(cursor) && unlink_two(cursor, successor)))
        unlink_one(cursor, successor);
}

/* Moves on from `at`, unlinking it if it is dead. False if it is the last node. */
ALWAYS_INLINE bool walk_step(struct cursor *cursor)
{
    struct pointer next = link_load(cursor->guard.backend, cursor->at.node);
    if (LIKELY(place_is_current(cursor->guard.backend, &cursor->at))) {
        if (link_is_last(next.ptr)) {
            cursor->saw_closed = next.ptr == LINK_CLOSED;
            return false;
        }
        leave_node(cursor, next);
    }
    walk_rejoin(cursor);
    return true;
}

/* The index of the first slot from `start` on that is not dead, with its value; or the capacity. */
ALWAYS_INLINE size_t leap_dead(const struct backend *backend, const struct place *place,
                               size_t start, void **value)
{
    void *first_mark = NULL;
    size_t index = start;
    unsigned leaps = 0;
    for (; index < place->capacity; index += dead_span(*value)) {
        *value = slot_load(backend, place, index);
        if (!is_dead(*value))
            break;
        if (leaps++ == 0)
            first_mark = *value;
    }
    if (UNLIKELY(leaps > CLQ_LEAPS_WORTH_JOINING))
        slot_cas(backend, place, start, first_mark, dead_mark(index - start));
    return index;
}

/* Moves up to a position below which the cursor has found nothing more. */
ALWAYS_INLINE void advance(struct cursor *cursor, uint64_t position)
{
    struct end *head = &cursor->guard.queue->head;
    if (cursor->position >= position)
        return;
    cursor->position = position;
    if (cursor->at_front && hint_load(head) < position)
        hint_store(head, position);
}

/*
 * Moves to the first item at or after the cursor's position, and returns it; NULL if there is none.
 * For a cursor at the front, that was the oldest item, or the queue was empty, when it was read.
 */
ALWAYS_INLINE void *walk_seek(struct cursor *cursor)
{
    const struct backend *backend = cursor->guard.backend;
    const struct place *at = &cursor->at;
    do {
        void *value = NULL;
        size_t index = leap_dead(backend, at, place_index(at, cursor->position), &value);
        if (LIKELY(place_is_current(backend, at))) {
            advance(cursor, at->base + index);
            if (index < at->capacity)
                return value;
        }
    } while (walk_step(cursor));
    return NULL;
}

/* Moves past the item at the cursor, leaving it in place. */
ALWAYS_INLINE void walk_pass(struct cursor *cursor)
{
    cursor->position++;
    cursor->at_front = false;
}

/* Takes the item at the cursor, and moves past it. False if another thread took it first. */
ALWAYS_INLINE bool walk_take(struct cursor *cursor, void *item)
{
    size_t index = (size_t)(cursor->position - cursor->at.base);
    /* The linearization point of every call that takes an item. */
    if (UNLIKELY(!slot_cas(cursor->guard.backend, &cursor->at, index, item, dead_mark(1))))
        return false;
    cursor->position++;
    if (cursor->at_front)
        hint_store(&cursor->guard.queue->head, cursor->position);
    else
        place_add_holes(cursor->guard, &cursor->at, 1);
    return true;
}

/* Whether a take has just emptied a node that no later traversal may reach, and so unlink. */
ALWAYS_INLINE bool has_emptied_node(const struct cursor *cursor)
{
    return !cursor->at_front && UNLIKELY(place_is_all_holes(cursor->guard.backend, &cursor->at));
}

/* The whole of a remove. */
ALWAYS_INLINE bool remove_identical(const struct backend *backend, clq_queue *q, const void *wanted)
{
    struct guard guard = guard_enter(backend, q);
    struct cursor cursor;
    walk_start(&cursor, guard);
    void *item;
    while ((item = walk_seek(&cursor))) {
        if (item != wanted)
            walk_pass(&cursor);
        else if (walk_take(&cursor, item))
            break;
    }
    if (item && has_emptied_node(&cursor))
        walk_step(&cursor);
    guard_leave(guard);
    sanitizer_acquire(q);
    return item != NULL;
}

/* Takes the oldest item. If there is none, *closed says whether none will ever come. */
ALWAYS_INLINE void *take_oldest(const struct backend *backend, clq_queue *q, bool *closed)
{
    struct guard guard = guard_enter(backend, q);
    struct cursor cursor;
    void *item;
    for (unsigned losses = 0;; clq_pace_loser(guard.queue, &guard.queue->head, losses++)) {
        walk_start(&cursor, guard);
        item = walk_seek(&cursor);
        if (!item || LIKELY(walk_take(&cursor, item)))
            break;
    }
    /* The next poll will want the next node, which another core wrote. */
    if (item && queue_hops(q))
        cpu_prefetch(cell_ptr(node_link(backend, cursor.at.node)),
                     sizeof(struct node) + CACHE_LINE);
    guard_leave(guard);
    sanitizer_acquire(q);
    *closed = cursor.saw_closed;
    return item;
}

/* The whole of a poll. */
ALWAYS_INLINE void *poll_oldest(const struct backend *backend, clq_queue *q)
{
    bool closed;
    return take_oldest(backend, q, &closed);
}

#endif
