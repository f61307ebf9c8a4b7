/*
 * A program for memcheck: `left_at_exit kept|destroyed|lost` uses queues of every kind, and exits
 * at once, while rcu's worker is still there. Only "lost" leaks.
 */
#include "tests/support/items.h"
#include "tests/support/require.h"
#include "tests/support/variant.h"

#include <string.h>

static void *allocate(size_t size, size_t alignment, void *context)
{
    (void)context;
    return aligned_alloc(alignment, size);
}

static void release(void *block, size_t size, void *context)
{
    (void)size, (void)context;
    free(block);
}

static clq_queue *used_queue(struct variant variant, const clq_allocator *allocator)
{
    clq_queue *q;
    void *taken;
    size_t index;
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = variant.backend;
    options.node_capacity = variant.capacity;
    options.allocator = allocator;
    require(clq_create_with(&q, &options) == CLQ_OK);
    require(clq_take_any(&q, 1, &index, &taken, 1000000) == CLQ_ERR_TIMEOUT);
    offer_range(q, 1, 300);
    poll_range(q, 1, 200);
    remove_range(q, 220, 280);
    return q;
}

int main(int argc, char **argv)
{
    static const clq_allocator own = {allocate, release, NULL};
    static clq_queue *volatile kept[2 * VARIANTS];
    require(argc == 2);
    for (size_t i = 0; i < COUNT_OF(kept); i++) {
        struct variant variant = variant_at(i / 2);
        if (variant.backend == CLQ_BACKEND_CUSTOM || !variant_is_built(variant))
            continue;
        clq_queue *q = used_queue(variant, i % 2 ? &own : NULL);
        if (strcmp(argv[1], "kept") == 0)
            kept[i] = q;
        else if (strcmp(argv[1], "destroyed") == 0)
            clq_destroy(q);
    }
}
