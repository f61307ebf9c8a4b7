/* Iterators: a cursor and a pin that are kept from one call to the next. */
#include "src/pin.h"

struct clq_iter {
    struct cursor cursor;
    struct pin *pin;
    uint64_t after_item; /* the position after the item last returned; 0 if none can be removed */
    /*
     * Up to this position, clq_iter_next may just read the slots of the cursor's node: there is
     * nothing to pin, and nobody to tell. Each layout of cells has its own, the other being 0.
     */
    uint64_t plain_end;
    uint64_t counted_end;
    bool ended;
};

static bool iter_start(clq_iter *it, clq_queue *q)
{
    *it = (clq_iter){.pin = clq_pin_open(q, SHORTAGE_FAILS)};
    struct guard guard;
    if ((q->dispose && !it->pin) || !guard_enter_for_long(q, &guard))
        return false;
    walk_start(&it->cursor, guard);
    return true;
}

static void iter_release(clq_iter *it, clq_queue *q)
{
    const clq_allocator *allocator = &q->domain.pool.allocator;
    clq_pin_close(it->pin);
    allocator->release(it, sizeof *it, allocator->context);
}

clq_status clq_iter_open(clq_queue *q, clq_iter **out)
{
    if (out)
        *out = NULL;
    if (!q || !out)
        return CLQ_ERR_OPTION;
    const clq_allocator *allocator = &q->domain.pool.allocator;
    clq_iter *it = allocator->allocate(sizeof *it, alignof(clq_iter), allocator->context);
    if (!it)
        return CLQ_ERR_NOMEM;

    if (!iter_start(it, q)) {
        iter_release(it, q);
        return CLQ_ERR_NOMEM;
    }
    *out = it;
    return CLQ_OK;
}

static NOINLINE void *iter_search(clq_iter *it)
{
    struct cursor *cursor = &it->cursor;
    it->plain_end = it->counted_end = 0;
    void *item = it->ended ? NULL : clq_pin_seek(it->pin, cursor);
    it->ended = !item;
    if (!item)
        return NULL;
    walk_pass(cursor);
    it->after_item = cursor->position;
    if (!it->pin && !sanitizer_is_watching())
        *(cursor->guard.backend->counted ? &it->counted_end : &it->plain_end) =
            place_end(&cursor->at);
    return item;
}

ALWAYS_INLINE void *iter_read(const struct backend *cells, clq_iter *it)
{
    struct cursor *cursor = &it->cursor;
    uint64_t position = cursor->position;
    void *value = slot_load(cells, &cursor->at, (size_t)(position - cursor->at.base));
    if (UNLIKELY(!is_item(value) || !place_is_current(cells, &cursor->at)))
        return iter_search(it);
    it->after_item = cursor->position = position + 1;
    return value;
}

HOT_ENTRY void *clq_iter_next(clq_iter *it)
{
    if (UNLIKELY(!it))
        return NULL;
    if (LIKELY(it->cursor.position < it->plain_end))
        return iter_read(&plain_cells, it);
    if (LIKELY(it->cursor.position < it->counted_end))
        return iter_read(&counted_cells, it);
    return iter_search(it);
}

bool clq_iter_remove(clq_iter *it)
{
    if (!it || it->after_item == 0)
        return false;
    uint64_t position = it->after_item - 1;
    it->after_item = it->plain_end = it->counted_end = 0;
    clq_cursor_rewind(&it->cursor, position);
    void *item = cursor_seek(&it->cursor);
    return item && it->cursor.position == position && cursor_take(&it->cursor, item);
}

void clq_iter_close(clq_iter *it)
{
    if (!it)
        return;
    cursor_close(&it->cursor);
    iter_release(it, it->cursor.guard.queue);
}
