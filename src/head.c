/* The calls that work at the head, in one copy for all backends. walk.h has the algorithm. */
#include "src/head.h"

#include "src/cursor.h"
#include "src/wake.h"

clq_status clq_head_try_take(clq_queue *q, void **item)
{
    bool closed;
    *item = take_oldest(q->backend, q, &closed);
    if (*item)
        return CLQ_OK;
    return closed ? CLQ_ERR_CLOSED : CLQ_ERR_TIMEOUT;
}

size_t clq_drain(clq_queue *q, void **items, size_t capacity)
{
    if (!q || !items)
        return 0;
    struct backoff backoff = {0};
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    size_t count = 0;
    for (void *item; count < capacity && (item = cursor_seek(&cursor));) {
        if (LIKELY(walk_take(&cursor, item))) {
            items[count++] = item;
        } else {
            backoff_wait(&backoff);
            catch_up(&cursor);
        }
    }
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
    clq_cursor_open(&cursor, q);
    void *item = cursor_seek(&cursor);
    cursor_close(&cursor);
    return item;
}

bool clq_is_empty(clq_queue *q)
{
    return !clq_peek(q);
}
