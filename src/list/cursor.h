/*
 * A cursor walks the list from the head, for dequeue and for every traversal, and unlinks the dead
 * nodes that it passes. walk.h has its steps.
 *
 * Its position is what counts; the node is only where that position was last found. If the node
 * leaves the list, the cursor goes on from the one before, or else from the head, so it repeats no
 * item and misses none. A cursor that has once had to go back to the head anchors the node before
 * from then on, which asks others to leave it linked, so that the whole walk stays linear.
 */
#ifndef CLQ_CURSOR_H
#define CLQ_CURSOR_H

#include "src/list/holes.h"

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

/* For a cursor whose position is in its node. */
ALWAYS_INLINE size_t cursor_index(const struct cursor *cursor)
{
    return (size_t)(cursor->position - cursor->at.ref.base);
}

/* Takes what the slot at the cursor holds, and moves past it. False if it has changed. */
ALWAYS_INLINE bool cursor_take(struct cursor *cursor, void *value)
{
    const bool counted = cursor->guard.counted;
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

/* The item at the cursor's very position, if that is in the node it is at; else NULL. */
ALWAYS_INLINE void *cursor_item(const struct cursor *cursor)
{
    const bool counted = cursor->guard.counted;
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
    return !cursor->at_front && UNLIKELY(ref_is_all_holes(cursor->guard.counted, &cursor->at.ref));
}

/* walk.h's functions, for callers that need no copy of their own. */
void clq_cursor_start(struct cursor *cursor, struct guard guard);
bool clq_cursor_step(struct cursor *cursor);
void *clq_cursor_seek(struct cursor *cursor);

/* Ends a cursor that may have passed items. */
void clq_cursor_finish(struct cursor *cursor);

/* Unlinks the dead nodes below a position, and counts its steps. The guard has no other cursor. */
size_t clq_list_sweep(struct guard guard, uint64_t end);

/* Takes the first occurrence of a pointer. *room_made is its cursor's. */
bool clq_list_remove(struct list *list, struct reader *reader, const void *item, size_t *room_made);

#endif
