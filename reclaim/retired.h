/*
 * Retired blocks that wait until no hazard names them. They wait in their domain, not with a
 * thread, so a thread that exits leaves nothing behind, and detach finds them all.
 */
#ifndef CLQ_RETIRED_H
#define CLQ_RETIRED_H

#include "reclaim/backend.h"

struct retired {
    _Atomic(struct block *) list;
    /* A scan that was dear leaves this below zero, so that scans cost a constant for each block. */
    _Atomic intptr_t unscanned_bytes;
};

/* Adds a block that the reader has unlinked. Says whether a scan is due. */
ALWAYS_INLINE bool retired_add(struct domain *domain, struct retired *retired,
                               struct reader *reader, struct block *block)
{
    intptr_t bytes = (intptr_t)block->size_class->block_size;
    reader_drop_block(reader, block);
    blocks_push(&retired->list, block, block);
    return shared_add(&retired->unscanned_bytes, bytes) + bytes >= (intptr_t)domain->scan_bytes;
}

ALWAYS_INLINE struct block *retired_take(struct retired *retired)
{
    /* The exchange orders this, so a block that it misses counts towards the next scan. */
    shared_store(&retired->unscanned_bytes, 0, relaxed);
    return shared_exchange(&retired->list, NULL);
}

/* Recycles those of a list that no hazard names, and puts the others back. */
void clq_retired_scan(struct domain *domain, struct retired *retired, struct block *list);

#endif
