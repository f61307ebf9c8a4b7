/*
 * To get one block, a thread takes a shelf's whole list and puts back the rest, which rules out ABA
 * without a count. Nobody waits for that thread: whoever finds the list gone for long allocates.
 */
#include "reclaim/pool.h"

#include "platform/sanitizer.h"

#include <stdlib.h>

/* The room that the shelf of largest blocks starts with, rounded up to a block. */
#ifndef CLQ_POOL_FIRST_BYTES
#define CLQ_POOL_FIRST_BYTES 8192
#endif

/* The most room that a pool's shelves can earn between them. */
#ifndef CLQ_POOL_MOST_BYTES
#define CLQ_POOL_MOST_BYTES (1 << 20)
#endif

/* How often to look for a list that another thread has in hand. */
#ifndef CLQ_SHELF_TRIES
#define CLQ_SHELF_TRIES 8
#endif

static void *default_allocate(size_t size, size_t alignment, void *context)
{
    (void)context;
    return alignment <= alignof(max_align_t) ? malloc(size) : aligned_alloc(alignment, size);
}

static void default_release(void *block, size_t size, void *context)
{
    (void)size, (void)context;
    free(block);
}

const clq_allocator clq_default_allocator = {default_allocate, default_release, NULL};

static void shelf_reset_room(struct shelf *shelf)
{
    bool largest = shelf == &shelf->pool->shelves[shelf->pool->shelf_count - 1];
    uint32_t room = (CLQ_POOL_FIRST_BYTES + shelf->block_size - 1) / shelf->block_size;
    shared_store(&shelf->room, largest ? (uint16_t)room : 0, relaxed);
    shared_store(&shelf->shed, 0, relaxed);
}

void clq_shelf_init(struct shelf *shelf, struct pool *pool, size_t block_size)
{
    shelf->pool = pool;
    shelf->block_size = (uint32_t)block_size;
    shelf_reset_room(shelf);
}

static void shelf_put_back(struct shelf *shelf, struct block *list)
{
    /* Blocks that came meanwhile go in front, as they are few, and the list may be long. */
    for (struct block *none = NULL; !shared_cas(&shelf->cached, &none, list); none = NULL) {
        struct block *newcomers = shared_exchange(&shelf->cached, NULL);
        if (newcomers) {
            block_set_next(blocks_last(newcomers), list);
            list = newcomers;
        }
    }
}

struct block *clq_shelf_reuse(struct shelf *shelf)
{
    for (int tries = 0; tries < CLQ_SHELF_TRIES && shared_load(&shelf->stock, relaxed); tries++) {
        struct block *block = shared_exchange(&shelf->cached, NULL);
        if (block) {
            struct block *rest = block_next(block);
            if (rest) {
                shelf_put_back(shelf, rest);
                block_prefetch(shelf, rest);
            }
            shared_sub(&shelf->stock, 1);
            return block;
        }
        cpu_relax();
    }
    return NULL;
}

static size_t pool_room_bytes(struct pool *pool)
{
    size_t bytes = 0;
    for (struct shelf *shelf = pool->shelves; shelf < pool->shelves + pool->shelf_count; shelf++)
        bytes += (size_t)shared_load(&shelf->room, relaxed) * shelf->block_size;
    return bytes;
}

static void shelf_note_miss(struct shelf *shelf)
{
    uint16_t shed = shared_load(&shelf->shed, relaxed);
    if (shed == 0 || pool_room_bytes(shelf->pool) + shelf->block_size > CLQ_POOL_MOST_BYTES)
        return;
    shared_store(&shelf->shed, (uint16_t)(shed - 1), relaxed);
    shared_store(&shelf->room, (uint16_t)(shared_load(&shelf->room, relaxed) + 1), relaxed);
}

static void shelf_note_shed(struct shelf *shelf, uint32_t blocks)
{
    uint32_t shed = shared_load(&shelf->shed, relaxed) + blocks;
    shared_store(&shelf->shed, (uint16_t)(shed < UINT16_MAX ? shed : UINT16_MAX), relaxed);
}

struct block *clq_shelf_allocate(struct shelf *shelf)
{
    struct pool *pool = shelf->pool;
    struct block *block =
        pool->allocator.allocate(shelf->block_size, pool->alignment, pool->allocator.context);
    if (!block)
        return NULL;
    block->shelf = shelf;
    shared_add(&shelf->owned, 1);
    shelf_note_miss(shelf);
    return block;
}

/* Frees the blocks at the front of a list that share its first block's shelf. Says how many. */
static uint32_t run_free(struct block **list)
{
    struct shelf *shelf = (*list)->shelf;
    const clq_allocator *allocator = &shelf->pool->allocator;
    uint32_t count = 0;
    /* Partner: a release by the pool's owner, once it has filled the block. */
    sanitizer_acquire(shelf->pool);
    for (; *list && (*list)->shelf == shelf; count++) {
        struct block *block = *list;
        *list = block_next(block);
        allocator->release(block, shelf->block_size, allocator->context);
    }
    shared_sub(&shelf->owned, count);
    return count;
}

/* Caches up to `room` such blocks. */
static void run_stock(struct block **list, uint32_t room)
{
    struct block *first = *list;
    struct block *last = first;
    uint32_t count = 0;
    for (; count < room && *list && (*list)->shelf == first->shelf; count++) {
        last = *list;
        *list = block_next(last);
    }
    shared_add(&first->shelf->stock, count);
    blocks_push(&first->shelf->cached, first, last);
}

void clq_blocks_recycle(struct block *list)
{
    while (list) {
        struct shelf *shelf = list->shelf;
        uint32_t stock = shared_load(&shelf->stock, relaxed);
        uint32_t room = shared_load(&shelf->room, relaxed);
        if (stock < room)
            run_stock(&list, room - stock);
        else
            shelf_note_shed(shelf, run_free(&list));
    }
}

void clq_blocks_free(struct block *list)
{
    while (list)
        run_free(&list);
}

void clq_pool_trim(struct pool *pool)
{
    for (struct shelf *shelf = pool->shelves; shelf < pool->shelves + pool->shelf_count; shelf++) {
        shelf_reset_room(shelf);
        struct block *list = shared_exchange(&shelf->cached, NULL);
        if (list)
            shared_sub(&shelf->stock, run_free(&list));
    }
}
