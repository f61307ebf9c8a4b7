/* Taking and looking at the oldest item: a cursor that stays at the front. */
#include "src/head.h"

#include "src/backoff.h"
#include "src/cursor.h"
#include "src/wake.h"

ALWAYS_INLINE void *take_oldest(struct cursor *cursor, struct backoff *backoff)
{
    void *item;
    while ((item = cursor_seek(cursor)) && UNLIKELY(!cursor_take(cursor, item))) {
        backoff_wait(backoff);
        clq_cursor_start(cursor, cursor->queue, cursor->guard);
    }
    return item;
}

void *clq_head_poll(clq_queue *q, bool beaten)
{
    struct backoff backoff = {0};
    if (beaten)
        backoff_wait(&backoff);
    struct cursor cursor;
    cursor_open(&cursor, q);
    void *item = take_oldest(&cursor, &backoff);
    cursor_close(&cursor);
    return item ? item : note_empty(q);
}

clq_status clq_head_try_take(clq_queue *q, void **item)
{
    struct cursor cursor;
    cursor_open(&cursor, q);
    *item = take_oldest(&cursor, &(struct backoff){0});
    cursor_close(&cursor);
    if (*item)
        return CLQ_OK;
    return cursor.saw_closed ? CLQ_ERR_CLOSED : CLQ_ERR_TIMEOUT;
}

size_t clq_drain(clq_queue *q, void **items, size_t capacity)
{
    if (!q || !items)
        return 0;
    struct backoff backoff = {0};
    struct cursor cursor;
    cursor_open(&cursor, q);
    size_t count = 0;
    for (void *item; count < capacity && (item = take_oldest(&cursor, &backoff));)
        items[count++] = item;
    cursor_close(&cursor);
    if (count < capacity)
        note_empty(q);
    return count;
}

void *clq_peek(clq_queue *q)
{
    if (!q)
        return NULL;
    struct cursor cursor;
    cursor_open(&cursor, q);
    void *item = cursor_seek(&cursor);
    cursor_close(&cursor);
    return item;
}

bool clq_is_empty(clq_queue *q)
{
    return !clq_peek(q);
}
