#include "src/list/walk.h"

void clq_cursor_start(struct cursor *cursor, struct guard guard)
{
    cursor_start(cursor, guard);
}

bool clq_cursor_step(struct cursor *cursor)
{
    return cursor_step(cursor);
}

void *clq_cursor_seek(struct cursor *cursor)
{
    return cursor_seek(cursor);
}

size_t clq_list_sweep(struct guard guard, uint64_t end)
{
    struct cursor cursor;
    size_t steps = 0;
    clq_cursor_start(&cursor, guard);
    clq_cursor_seek(&cursor);
    while (cursor.at.ref.base < end && clq_cursor_step(&cursor))
        steps++;
    forget_before(&cursor);
    return steps;
}

void clq_cursor_finish(struct cursor *cursor)
{
    forget_before(cursor);
    if (UNLIKELY(cursor->left_dead_nodes))
        clq_list_sweep(cursor->guard, cursor->position);
}
