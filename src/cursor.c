#include "src/cursor.h"

void clq_cursor_open(struct cursor *cursor, clq_queue *q)
{
    walk_start(cursor, guard_enter(q->backend, q));
}

void clq_cursor_rewind(struct cursor *cursor, uint64_t position)
{
    cursor->position = position;
    if (position < cursor->at.base) {
        cursor->before.node = NULL;
        walk_rejoin(cursor);
    }
}

bool clq_cursor_step(struct cursor *cursor)
{
    return walk_step(cursor);
}

void *clq_cursor_search(struct cursor *cursor)
{
    return walk_seek(cursor);
}
