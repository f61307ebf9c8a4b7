/*
 * Stacks of batches, where a batch is a list of blocks. The first block of each links to the next
 * batch. Like a stack of blocks, one of batches is emptied only as a whole, so there is no ABA.
 */
#ifndef CLQ_BATCHES_H
#define CLQ_BATCHES_H

#include "reclaim/pool.h"

struct batches {
    _Atomic(struct block *) top;
};

/* Pushes a chain of batches that the caller owns. Constant time if the stack is empty. */
static inline void batches_push(struct batches *batches, struct block *chain)
{
    struct block *top = NULL;
    if (!chain || shared_cas(&batches->top, &top, chain))
        return;
    struct block *last = chain;
    while (last->next_batch)
        last = last->next_batch;
    do
        last->next_batch = top;
    while (!shared_cas(&batches->top, &top, chain));
}

static inline bool batches_are_empty(struct batches *batches)
{
    return !shared_load(&batches->top, seq_cst);
}

static inline struct block *batches_take_all(struct batches *batches)
{
    return batches_are_empty(batches) ? NULL : shared_exchange(&batches->top, NULL);
}

/* One batch, or NULL. Others find the stack empty for the moment that this takes. */
static inline struct block *batches_pop(struct batches *batches)
{
    struct block *batch = batches_take_all(batches);
    if (batch)
        batches_push(batches, batch->next_batch);
    return batch;
}

static inline void batches_free(struct block *chain)
{
    while (chain) {
        struct block *batch = chain;
        chain = batch->next_batch;
        clq_blocks_free(batch);
    }
}

#endif
