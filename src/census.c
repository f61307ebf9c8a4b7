/* The calls that go over the queue a node at a time: size, trim and statistics. */
#include "src/cursor.h"
#include "src/tail.h"

#include <string.h>

/* Enough for widths that double from 1 to CLQ_MAX_NODE_CAPACITY. */
enum { MOST_SHELVES = 17 };

/* The items of the cursor's node from its position on, one by one. */
static size_t count_by_slot(const struct cursor *cursor, size_t end)
{
    size_t count = 0;
    for (size_t index = place_index(&cursor->at, cursor->position); index < end;) {
        void *value = slot_load(cursor->guard.backend, &cursor->at, index);
        count += is_item(value);
        index += slot_span(value);
    }
    return count;
}

/*
 * The items of the node in which the cursor has just found its first. Behind the front, a node's
 * dead slots are exactly its holes. At the front there are others too, all before the cursor.
 */
static size_t count_in_node(const struct cursor *cursor)
{
    const struct backend *backend = cursor->guard.backend;
    const struct place *at = &cursor->at;
    bool is_last = link_is_last(cell_ptr(node_link(backend, at->node)));
    size_t filled = is_last ? place_first_empty(cursor->guard, at) : at->capacity;
    size_t holes = place_holes(backend, at);
    /* A last node that looks full may have a seal whose holes are not counted yet. */
    if ((is_last && filled == at->capacity) || (cursor->at_front && holes > 0))
        return count_by_slot(cursor, filled);
    size_t gone = cursor->at_front ? place_index(at, cursor->position) : holes;
    return filled > gone ? filled - gone : 0;
}

/* Counts node by node until no holes lie ahead. From there to `end`, every position is an item. */
static size_t count_items(struct cursor *cursor, uint64_t end)
{
    uint64_t holes_end = shared_load(&cursor->guard.queue->holes_end, relaxed);
    size_t size = 0;
    while (cursor_seek(cursor) && cursor->position < end) {
        if (cursor->position >= holes_end)
            return size + (size_t)(end - cursor->position);
        size_t count = count_in_node(cursor);
        if (!place_is_current(cursor->guard.backend, &cursor->at))
            continue;
        size += count;
        cursor->position = place_end(&cursor->at);
        cursor->at_front = false;
    }
    return size;
}

size_t clq_size(clq_queue *q)
{
    if (!q)
        return 0;
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    size_t size = count_items(&cursor, clq_tail_position(cursor.guard));
    cursor_close(&cursor);
    return size;
}

/* Unlinks every node that is due. */
static void sweep(clq_queue *q)
{
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    cursor_seek(&cursor);
    while (clq_cursor_step(&cursor))
        continue;
    cursor_close(&cursor);
}

void clq_trim(clq_queue *q)
{
    if (!q)
        return;
    sweep(q);
    if (q->backend->trim)
        q->backend->trim(&q->domain);
}

static void count_linked(clq_queue *q, size_t *nodes_by_shelf)
{
    struct cursor cursor;
    clq_cursor_open(&cursor, q);
    uint64_t counted_to = 0;
    do {
        if (cursor.at.base >= counted_to && place_is_current(cursor.guard.backend, &cursor.at)) {
            counted_to = place_end(&cursor.at);
            nodes_by_shelf[cursor.at.node->block.shelf - q->shelves]++;
        }
    } while (clq_cursor_step(&cursor));
    cursor_close(&cursor);
}

static clq_stats take_stats(clq_queue *q)
{
    size_t linked_by_shelf[MOST_SHELVES] = {0};
    /* Or else the count would itself unlink nodes that it has counted. */
    sweep(q);
    count_linked(q, linked_by_shelf);

    clq_stats stats = CLQ_STATS_INIT;
    for (uint32_t i = 0; i < q->domain.pool.shelf_count; i++) {
        struct shelf *shelf = &q->shelves[i];
        size_t linked = linked_by_shelf[i];
        size_t owned = shared_load(&shelf->owned, relaxed);
        size_t unlinked = owned > linked ? owned - linked : 0;
        /* A counted backend reuses a node as soon as it is retired. */
        size_t stock = q->backend->counted ? unlinked : shared_load(&shelf->stock, relaxed);
        size_t cached = stock < unlinked ? stock : unlinked;

        stats.linked_nodes += linked;
        stats.linked_bytes += linked * shelf->block_size;
        stats.cached_nodes += cached;
        stats.cached_bytes += cached * shelf->block_size;
        stats.retired_nodes += unlinked - cached;
        stats.retired_bytes += (unlinked - cached) * shelf->block_size;
    }
    return stats;
}

void clq_get_stats(clq_queue *q, clq_stats *stats)
{
    if (!stats)
        return;
    clq_stats taken = q ? take_stats(q) : (clq_stats)CLQ_STATS_INIT;
    taken.struct_size = stats->struct_size;
    memcpy(stats, &taken, taken.struct_size < sizeof taken ? taken.struct_size : sizeof taken);
}
