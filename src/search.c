/* Finding, copying and removing items anywhere in the queue. */
#include "src/pin.h"
#include "src/tail.h"
#include "src/wake.h"

bool clq_contains(clq_queue *q, const void *item)
{
    if (!q || !is_item(item))
        return false;
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    void *seen;
    while ((seen = cursor_seek(&cursor)) && seen != item)
        walk_pass(&cursor);
    cursor_close(&cursor);
    return seen != NULL;
}

bool clq_remove(clq_queue *q, const void *item)
{
    return q && is_item(item) && q->calls.remove(q, item);
}

enum action { LOOK, TAKE };

static void *search_matching(clq_queue *q, clq_match_fn match, void *context, enum action action)
{
    if (!q || !match)
        return NULL;
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    struct pin *pin = clq_pin_open(q, SHORTAGE_BORROWS);
    void *item;
    while ((item = clq_pin_seek(pin, &cursor))) {
        if (!match(item, context))
            walk_pass(&cursor);
        else if (action == LOOK || cursor_take(&cursor, item))
            break;
    }
    cursor_close(&cursor);
    clq_pin_close(pin);
    return item;
}

void *clq_find(clq_queue *q, clq_match_fn match, void *context)
{
    return search_matching(q, match, context, LOOK);
}

void *clq_remove_first(clq_queue *q, clq_match_fn match, void *context)
{
    return search_matching(q, match, context, TAKE);
}

void *clq_poll_if(clq_queue *q, clq_match_fn match, void *context)
{
    if (!q || !match)
        return NULL;
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    struct pin *pin = clq_pin_open(q, SHORTAGE_BORROWS);
    void *item;
    bool matched;
    do {
        item = clq_pin_seek(pin, &cursor);
        matched = item && match(item, context);
    } while (matched && !cursor_take(&cursor, item));
    cursor_close(&cursor);
    clq_pin_close(pin);
    if (!item)
        note_empty(q);
    return matched ? item : NULL;
}

/* Stops at the items that came after it began, so that producers cannot keep it running. */
static size_t drop_matching(clq_queue *q, struct pin *pin, clq_match_fn match, void *context)
{
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    uint64_t end = clq_tail_position(cursor.guard);
    size_t dropped = 0;
    for (void *item; (item = clq_pin_seek(pin, &cursor)) && cursor.position < end;) {
        if (!match(item, context)) {
            walk_pass(&cursor);
        } else if (cursor_take(&cursor, item)) {
            dropped++;
            if (q->dispose)
                clq_retire(q, item);
        }
    }
    cursor_close(&cursor);
    return dropped;
}

size_t clq_remove_if(clq_queue *q, clq_match_fn match, void *context)
{
    if (!q || !match)
        return 0;
    struct pin *pin = clq_pin_open(q, SHORTAGE_BORROWS);
    size_t dropped = drop_matching(q, pin, match, context);
    clq_pin_close(pin);
    return dropped;
}

static bool match_any(void *item, void *context)
{
    (void)item, (void)context;
    return true;
}

size_t clq_clear(clq_queue *q)
{
    return q ? drop_matching(q, NULL, match_any, NULL) : 0;
}

size_t clq_to_array(clq_queue *q, void **items, size_t capacity)
{
    if (!q || !items)
        return 0;
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    size_t count = 0;
    for (void *item; count < capacity && (item = cursor_seek(&cursor)); walk_pass(&cursor))
        items[count++] = item;
    cursor_close(&cursor);
    return count;
}
