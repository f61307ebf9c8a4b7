/* The calls that work at the head, in one copy for all backends. walk.h has the algorithm. */
#include "src/head.h"

#include "src/cursor.h"
#include "src/wake.h"

enum { PREFETCH_SLOTS = 64 };

clq_status clq_head_try_take(clq_queue *q, void **item)
{
    bool closed;
    *item = take_oldest(q->backend, q, &closed);
    if (*item)
        return CLQ_OK;
    return closed ? CLQ_ERR_CLOSED : CLQ_ERR_TIMEOUT;
}

/* Takes the items that lie in a row from the cursor on, within its node. Says how many. */
ALWAYS_INLINE size_t take_row(const struct backend *cells, struct cursor *cursor, void **items,
                              size_t most)
{
    const struct place at = cursor->at;
    const size_t first = (size_t)(cursor->position - at.base);
    const size_t room = at.capacity - first < most ? at.capacity - first : most;
    /* A CAS waits for its cache line, so ask ahead: for the next node too, if this one is short. */
    size_t bytes = (room < PREFETCH_SLOTS ? room : PREFETCH_SLOTS) * cell_size(cells->counted);
    cpu_prefetch(node_slot(cells, at.node, first), bytes);
    if (first + room == at.capacity)
        cpu_prefetch(cell_ptr(node_link(cells, at.node)), sizeof(struct node) + bytes + CACHE_LINE);

    size_t count = 0;
    for (; count < room; count++) {
        void *item = slot_load(cells, &at, first + count);
        /* The linearization point of each item's poll. */
        if (UNLIKELY(!is_item(item) || !slot_cas(cells, &at, first + count, item, dead_mark(1))))
            break;
        items[count] = item;
    }
    advance(cursor, cursor->position + count);
    return count;
}

static size_t take_rows(clq_queue *q, void **items, size_t capacity)
{
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    size_t count = 0;
    for (unsigned losses = 0; count < capacity && cursor_seek(&cursor);) {
        size_t taken = q->backend->counted
                           ? take_row(&counted_cells, &cursor, items + count, capacity - count)
                           : take_row(&plain_cells, &cursor, items + count, capacity - count);
        count += taken;
        if (taken == 0) {
            clq_pace_loser(q, &q->head, losses++);
            catch_up(&cursor);
        }
    }
    cursor_close(&cursor);
    sanitizer_acquire(q);
    return count;
}

size_t clq_drain(clq_queue *q, void **items, size_t capacity)
{
    if (!q || !items || capacity == 0)
        return 0;
    size_t count = take_rows(q, items, capacity);
    if (count == 0 && clq_pace_producers(q))
        count = take_rows(q, items, capacity);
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
