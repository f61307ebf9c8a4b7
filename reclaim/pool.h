/*
 * A pool: the blocks that one owner has from its allocator, with a shelf for each size.
 *
 * A shelf caches blocks that no thread can be reading. It starts with room for few, and earns room
 * for one more each time it has to allocate after having freed for want of room. So one burst
 * leaves almost nothing behind, while traffic that comes in waves soon stops calling the allocator.
 */
#ifndef CLQ_POOL_H
#define CLQ_POOL_H

#include "platform/atomics.h"

#include <clq/reclaim.h>

/* The start of every block. */
struct block {
    union {
        struct {
            _Atomic(struct block *) next; /* on a shelf, or on a built-in backend's retired list */
            struct block *next_batch;     /* see batches.h */
        };
        clq_node node; /* while a custom backend has it */
    };
    struct shelf *shelf;
};

struct shelf {
    union {
        struct counted_cell free_list;  /* the tagged backend's, which never frees a block */
        _Atomic(struct block *) cached; /* everyone else's */
    };
    struct pool *pool;
    uint32_t block_size;
    _Atomic uint32_t owned; /* blocks from the allocator, wherever they are now */
    _Atomic uint32_t stock; /* blocks in `cached`, or on their way in or out */
    /* These two only steer the cache, so an update that a race loses does no harm. */
    _Atomic uint16_t room;
    _Atomic uint16_t shed; /* blocks freed for want of room, and not yet missed */
};

struct pool {
    clq_allocator allocator;
    struct shelf *shelves; /* smallest blocks first */
    uint32_t shelf_count;
    uint32_t alignment;
};

/* malloc and free. */
INTERNAL extern const clq_allocator clq_default_allocator;

/* Sets up one of a pool's zeroed shelves. */
void clq_shelf_init(struct shelf *shelf, struct pool *pool, size_t block_size);

/* A cached block, or NULL. */
struct block *clq_shelf_reuse(struct shelf *shelf);

/* A block from the allocator, or NULL. */
struct block *clq_shelf_allocate(struct shelf *shelf);

/* Caches or frees each block of a list. No thread may be reading any of them. */
void clq_blocks_recycle(struct block *list);

/* Frees each block of a list. No thread may be reading any of them. */
void clq_blocks_free(struct block *list);

/* Frees the cached blocks, and takes back the room that the shelves have earned. */
void clq_pool_trim(struct pool *pool);

/* The CAS or exchange that hands a list to another thread orders these two. */
ALWAYS_INLINE struct block *block_next(struct block *block)
{
    return shared_load(&block->next, relaxed);
}

ALWAYS_INLINE void block_set_next(struct block *block, struct block *next)
{
    shared_store(&block->next, next, relaxed);
}

/* A cached block was last written by another core, most likely. It may be gone by now. */
ALWAYS_INLINE void block_prefetch(const struct shelf *shelf, const struct block *block)
{
    const size_t most = 16 * (size_t)CACHE_LINE;
    cpu_prefetch(block, (shelf->block_size < most ? shelf->block_size : most) + CACHE_LINE - 1);
}

ALWAYS_INLINE struct block *blocks_last(struct block *list)
{
    for (struct block *next; (next = block_next(list));)
        list = next;
    return list;
}

/* Pushes first..last on a stack. Such stacks are emptied only as a whole, so there is no ABA. */
ALWAYS_INLINE void blocks_push(_Atomic(struct block *) *stack, struct block *first,
                               struct block *last)
{
    struct block *top = shared_load(stack, relaxed);
    do
        block_set_next(last, top);
    while (!shared_cas(stack, &top, first));
}

#endif
