/* Cursors for traversals, in one copy for all backends. walk.h has the algorithm. */
#ifndef CLQ_CURSOR_H
#define CLQ_CURSOR_H

#include "src/walk.h"

/* Enters a guard, and starts at the front of the queue. */
void clq_cursor_open(struct cursor *cursor, clq_queue *q);

/* Goes back to a position that the cursor has passed. */
void clq_cursor_rewind(struct cursor *cursor, uint64_t position);

/* walk_step and walk_seek. */
bool clq_cursor_step(struct cursor *cursor);
void *clq_cursor_search(struct cursor *cursor);

ALWAYS_INLINE void cursor_close(const struct cursor *cursor)
{
    guard_leave(cursor->guard);
}

/* The item at the cursor's very position, if that is in the node it is at; else NULL. */
ALWAYS_INLINE void *cursor_item(const struct cursor *cursor)
{
    const struct backend *backend = cursor->guard.backend;
    uint64_t index = cursor->position - cursor->at.base;
    if (UNLIKELY(index >= cursor->at.capacity))
        return NULL;
    void *value = slot_load(backend, &cursor->at, (size_t)index);
    return LIKELY(is_item(value) && place_is_current(backend, &cursor->at)) ? value : NULL;
}

/* Moves to the first item at or after the cursor's position, and returns it; or NULL. */
ALWAYS_INLINE void *cursor_seek(struct cursor *cursor)
{
    void *item = cursor_item(cursor);
    if (UNLIKELY(!item))
        item = clq_cursor_search(cursor);
    sanitizer_acquire(cursor->guard.queue);
    return item;
}

/* Takes the item that cursor_seek returned, and moves past it. False if another thread took it. */
ALWAYS_INLINE bool cursor_take(struct cursor *cursor, void *item)
{
    if (!walk_take(cursor, item))
        return false;
    if (has_emptied_node(cursor))
        clq_cursor_step(cursor);
    return true;
}

#endif
