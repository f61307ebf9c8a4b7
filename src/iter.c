/* Iterators: a cursor and a pin that are kept from one call to the next. */
#include "src/pin.h"

struct clq_iter {
    struct cursor cursor;
    struct pin *pin;
    uint64_t item_position; /* of the item last returned */
    bool removable;         /* there is such an item, and no attempt to remove it yet */
    bool ended;
    bool plain; /* nothing to pin, nobody to tell, and not ended */
};

static bool iter_start(clq_iter *it, clq_queue *q)
{
    *it = (clq_iter){.pin = clq_pin_open(q, SHORTAGE_FAILS)};
    it->plain = !it->pin && !detector_needs_telling();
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

ALWAYS_INLINE void *iter_return(clq_iter *it, void *item)
{
    it->removable = true;
    it->item_position = it->cursor.position;
    cursor_pass(&it->cursor);
    return item;
}

static NOINLINE void *iter_search(clq_iter *it)
{
    void *item = it->ended ? NULL : clq_pin_seek(it->pin, &it->cursor);
    if (item)
        return iter_return(it, item);
    it->ended = true;
    it->plain = false;
    return NULL;
}

void *clq_iter_next(clq_iter *it)
{
    if (UNLIKELY(!it))
        return NULL;
    void *item = LIKELY(it->plain) ? cursor_item(&it->cursor) : NULL;
    return LIKELY(item) ? iter_return(it, item) : iter_search(it);
}

bool clq_iter_remove(clq_iter *it)
{
    if (!it || !it->removable)
        return false;
    it->removable = false;
    clq_cursor_rewind(&it->cursor, it->item_position);
    void *item = cursor_seek(&it->cursor);
    return item && it->cursor.position == it->item_position && cursor_take(&it->cursor, item);
}

void clq_iter_close(clq_iter *it)
{
    if (!it)
        return;
    cursor_close(&it->cursor);
    iter_release(it, it->cursor.guard.queue);
}
