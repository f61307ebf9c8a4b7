/*
 * The reclaiming half of the hazard backend. Retired blocks wait in their domain, not with a
 * thread, so a thread that exits leaves nothing behind, and detach finds them all.
 */
#include "reclaim/hazard.h"

/* A scan is due when this many bytes have been retired since the last. */
#ifndef CLQ_HAZARD_SCAN_BYTES
#define CLQ_HAZARD_SCAN_BYTES 4096
#endif

void *clq_hazard_enter_slowly(void)
{
    struct thread *thread = thread_own();
    if (!thread || thread->in_guard)
        return clq_thread_spare(SHORTAGE_BORROWS);
    thread->in_guard = true;
    return thread;
}

void *clq_hazard_enter_for_long(struct domain *domain)
{
    (void)domain;
    return clq_thread_spare(SHORTAGE_FAILS);
}

/* Many held blocks put off the next scan, so that scanning costs a constant for each block. */
static void retire_again(struct domain *domain, struct block *held)
{
    struct block *last = held;
    size_t bytes = 0;
    for (struct block *block = held; block; block = block_next(block)) {
        bytes += block->shelf->block_size;
        last = block;
    }
    shared_sub(&domain->hazard.unscanned_bytes, (intptr_t)(bytes / 4));
    blocks_push(&domain->hazard.retired, held, last);
}

static void scan(struct domain *domain)
{
    /* The exchange below orders this, so a block that it misses counts towards the next scan. */
    shared_store(&domain->hazard.unscanned_bytes, 0, relaxed);
    struct block *held = NULL;
    struct block *safe = clq_threads_sift(shared_exchange(&domain->hazard.retired, NULL), &held);
    if (held)
        retire_again(domain, held);
    clq_blocks_recycle(safe);
}

void clq_hazard_retire(struct domain *domain, void *guard, struct block *block)
{
    thread_drop_block(guard, 0, CLQ_RECLAIM_HOLDS, block);
    thread_end_leases(block);

    intptr_t bytes = (intptr_t)block->shelf->block_size;
    blocks_push(&domain->hazard.retired, block, block);
    if (shared_add(&domain->hazard.unscanned_bytes, bytes) + bytes >= CLQ_HAZARD_SCAN_BYTES)
        scan(domain);
}

void clq_hazard_trim(struct domain *domain)
{
    clq_thread_let_go();
    scan(domain);
    clq_pool_trim(&domain->pool);
}

/* Records may still name these blocks, but only as leftovers that nobody will read through. */
void clq_hazard_detach(struct domain *domain)
{
    clq_blocks_free(shared_exchange(&domain->hazard.retired, NULL));
    clq_pool_trim(&domain->pool);
}
