/* Creating a queue from its options, and destroying it. */
#include "reclaim/thread.h"
#include "src/backends.h"
#include "src/make.h"
#include "src/system.h"

#include <string.h>

/* An adaptive queue's nodes double up to this many slots. */
#ifndef CLQ_ADAPTIVE_WIDEST
#define CLQ_ADAPTIVE_WIDEST 1024
#endif

#if UINTPTR_MAX <= UINT32_MAX
char clq_dead_marks[CLQ_MAX_NODE_CAPACITY];
#endif

static _Atomic uint64_t last_serial;

/* No release's struct will be larger. A size above it is a caller's mistake. */
enum { LARGEST_STRUCT = 1024 };

/*
 * Copies a caller's extensible struct, which begins with its size. One from a later release is
 * accepted as long as it asks for nothing that this release lacks.
 */
static bool copy_extensible(void *copy, size_t size, const void *given)
{
    size_t given_size = *(const size_t *)given;
    if (given_size < size || given_size > LARGEST_STRUCT || given_size % alignof(size_t) != 0)
        return false;
    for (size_t i = size; i < given_size; i++)
        if (((const char *)given)[i] != 0)
            return false;
    memcpy(copy, given, size);
    return true;
}

static bool options_read(clq_options *options, clq_reclaimer *reclaimer, const clq_options *given)
{
    if (given && !copy_extensible(options, sizeof *options, given))
        return false;
    if (!options->allocator)
        options->allocator = &clq_default_allocator;
    if (options->reclaimer && !copy_extensible(reclaimer, sizeof *reclaimer, options->reclaimer))
        return false;
    return options->node_capacity <= CLQ_MAX_NODE_CAPACITY && options->allocator->allocate &&
           options->allocator->release &&
           (options->backend == CLQ_BACKEND_CUSTOM) == (options->reclaimer != NULL);
}

static size_t queue_size(uint32_t widest)
{
    size_t size = sizeof(clq_queue) + (shelf_for(widest) + 1) * sizeof(struct shelf);
    return size + -size % alignof(clq_queue);
}

static void shelves_init(clq_queue *q)
{
    struct pool *pool = &q->domain.pool;
    pool->shelves = q->shelves;
    pool->shelf_count = shelf_for(q->widest) + 1;
    pool->alignment = q->backend->counted ? alignof(struct counted_cell) : alignof(struct node);
    for (uint32_t shelf = 0; shelf < pool->shelf_count; shelf++) {
        size_t cells = (CELL_SLOTS + shelf_width(q, shelf)) * cell_size(q->backend->counted);
        size_t padding = -cells % pool->alignment;
        clq_shelf_init(&q->shelves[shelf], pool, sizeof(struct node) + cells + padding);
    }
}

/* A queue with no node yet, and no backend attached. */
static clq_queue *queue_allocate(const clq_options *options, const struct engine *engine)
{
    uint32_t widest = options->node_capacity ? options->node_capacity : CLQ_ADAPTIVE_WIDEST;
    const clq_allocator *allocator = options->allocator;
    clq_queue *q = allocator->allocate(queue_size(widest), alignof(clq_queue), allocator->context);
    if (!q)
        return NULL;
    memset(q, 0, queue_size(widest));
    q->backend = engine->backend;
    q->dispose = options->dispose;
    q->dispose_context = options->dispose_context;
    q->widest = widest;
    q->calls = engine->calls;
    q->serial = shared_add(&last_serial, 2) + 2;
    /* Only the whole algorithm tells a race detector what it does. */
    q->bookmarked = !queue_hops(q) && (q->backend->counted || q->backend->honours_leases) &&
                    !sanitizer_is_watching();
    q->backend_id = options->backend;
    q->domain.pool.allocator = *allocator;
    shared_store(&q->eventfd, -1, relaxed);
    shelves_init(q);
    return q;
}

static void queue_release(clq_queue *q)
{
    clq_allocator allocator = q->domain.pool.allocator;
    allocator.release(q, queue_size(q->widest), allocator.context);
}

static void end_init(struct end *end, struct node *node)
{
    counted_store_count(&end->link, CLQ_FIRST_COUNT);
    counted_store_ptr(&end->link, node);
    hint_store(end, CLQ_FIRST_POSITION);
}

static clq_status queue_start(clq_queue *q, uint32_t first_width)
{
    clq_threads_init();
    clq_status status = q->backend->attach ? q->backend->attach(&q->domain) : CLQ_OK;
    if (status != CLQ_OK)
        return status;
    struct node *node = node_make(q->backend, q, first_width, NULL, 0);
    if (!node) {
        q->backend->detach(&q->domain);
        return CLQ_ERR_NOMEM;
    }
    node_set_base(node, CLQ_FIRST_POSITION);
    end_init(&q->head, node);
    end_init(&q->tail, node);
    return CLQ_OK;
}

clq_status clq_create_with(clq_queue **out, const clq_options *options)
{
    if (!out)
        return CLQ_ERR_OPTION;
    *out = NULL;
    clq_options chosen = CLQ_OPTIONS_INIT;
    clq_reclaimer reclaimer;
    if (!options_read(&chosen, &reclaimer, options))
        return CLQ_ERR_OPTION;
    struct engine engine;
    clq_status status = clq_engine_choose(&chosen.backend, &engine);
    if (status != CLQ_OK)
        return status;

    clq_queue *q = queue_allocate(&chosen, &engine);
    if (!q)
        return CLQ_ERR_NOMEM;
    if (chosen.reclaimer)
        q->domain.custom.table = reclaimer;
    status = queue_start(q, chosen.node_capacity);
    if (status == CLQ_OK)
        *out = q;
    else
        queue_release(q);
    return status;
}

clq_status clq_create(clq_queue **out, clq_backend backend)
{
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = backend;
    return clq_create_with(out, &options);
}

static void free_linked_nodes(clq_queue *q)
{
    for (void *link = cell_ptr(&q->head.link.cell); !link_is_last(link);) {
        struct node *node = link_node(link);
        link = cell_ptr(node_link(q->backend, node));
        block_set_next(&node->block, NULL);
        clq_blocks_free(&node->block);
    }
}

void clq_destroy(clq_queue *q)
{
    if (!q)
        return;
    if (q->dispose)
        clq_clear(q);
    q->backend->detach(&q->domain);
    free_linked_nodes(q);
    int fd = shared_load(&q->eventfd, relaxed);
    if (fd >= 0)
        event_close(fd);
    queue_release(q);
}

clq_backend clq_backend_of(const clq_queue *q)
{
    return q ? q->backend_id : CLQ_BACKEND_DEFAULT;
}
