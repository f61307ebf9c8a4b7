/*
 * A cursor walks the list from the head. Everything that takes or looks at items uses one, and all
 * unlinking is done by cursors as they pass.
 *
 * Its position is what counts; the node is only where that position was last found. If the node
 * leaves the list, the cursor finds its position again, so it repeats no item and misses none.
 */
#ifndef CLQ_CURSOR_H
#define CLQ_CURSOR_H

#include "reclaim/detector.h"
#include "src/node.h"

struct cursor {
    clq_queue *queue;
    const struct backend *backend;
    void *guard;
    uint64_t position; /* every slot below it has been seen */
    bool at_front;     /* and found dead */
    bool saw_closed;   /* it has reached the end of a closed queue */
    struct place at;
    struct place before;   /* its node is NULL if `at` was reached from the head */
    struct pointer entry;  /* the link that led to `at`, as it was seen */
    enum hold before_hold; /* `at` has the other of the head's two */
};

/* Starts at the front of the queue, inside the caller's guard. */
void clq_cursor_start(struct cursor *cursor, clq_queue *q, void *guard);

/* Goes back to a position that the cursor has passed. */
void clq_cursor_rewind(struct cursor *cursor, uint64_t position);

/* Moves to the next node, unlinking this one if it is dead. False if this is the last. */
bool clq_cursor_step(struct cursor *cursor);

/* All of cursor_seek. */
void *clq_cursor_search(struct cursor *cursor);

/* Accounts for a slot that the cursor has killed behind the front. */
void clq_cursor_note_hole(struct cursor *cursor);

ALWAYS_INLINE void cursor_open(struct cursor *cursor, clq_queue *q)
{
    clq_cursor_start(cursor, q, q->backend->enter(&q->domain));
}

ALWAYS_INLINE void cursor_close(struct cursor *cursor)
{
    cursor->backend->leave(&cursor->queue->domain, cursor->guard);
}

/* The item at the cursor's very position, if that is in the node it is at; else NULL. */
ALWAYS_INLINE void *cursor_item(struct cursor *cursor)
{
    uint64_t index = cursor->position - cursor->at.base;
    if (UNLIKELY(index >= cursor->at.capacity))
        return NULL;
    void *value = slot_load(cursor->backend, &cursor->at, (size_t)index);
    return LIKELY(is_item(value) && place_is_current(cursor->backend, &cursor->at)) ? value : NULL;
}

/*
 * Moves to the first item at or after the cursor's position, and returns it; NULL if there is none.
 * For a cursor at the front, that was the oldest item, or the queue was empty, when it was read.
 */
ALWAYS_INLINE void *cursor_seek(struct cursor *cursor)
{
    void *item = cursor_item(cursor);
    if (UNLIKELY(!item))
        item = clq_cursor_search(cursor);
    detector_acquire(cursor->queue);
    return item;
}

/* Moves past the item that cursor_seek returned, leaving it in place. */
ALWAYS_INLINE void cursor_pass(struct cursor *cursor)
{
    cursor->position++;
    cursor->at_front = false;
}

/* Takes the item that cursor_seek returned, and moves past it. False if another thread took it. */
ALWAYS_INLINE bool cursor_take(struct cursor *cursor, void *item)
{
    size_t index = (size_t)(cursor->position - cursor->at.base);
    if (!slot_cas(cursor->backend, &cursor->at, index, item,
                  dead_mark(1))) /* linearization point */
        return false;
    cursor->position++;
    if (cursor->at_front)
        hint_store(&cursor->queue->head, cursor->position);
    else
        clq_cursor_note_hole(cursor);
    return true;
}

#endif
