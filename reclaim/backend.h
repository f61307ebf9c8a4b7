/*
 * What the core asks of a reclamation backend.
 *
 * Blocks are read inside a guard. To use a block that it found in a cell, a reader protects it and
 * then checks that the cell is unchanged. From there on, one of two things holds until the reader
 * leaves the guard or protects something else under the same hold:
 *
 *   - the block is neither freed nor reused; or
 *   - for a `counted` backend, the block may be reused at once, but only from the same shelf, and
 *     is never freed. The reader must then validate what it reads, and CAS only against counts.
 */
#ifndef CLQ_BACKEND_H
#define CLQ_BACKEND_H

#include "reclaim/batches.h"
#include "reclaim/pool.h"

#include <sys/queue.h>

/* One owner's blocks, and what its backend keeps about them. It starts zeroed but for the pool. */
struct domain {
    union {
        struct {
            _Atomic(struct block *) retired;
            _Atomic intptr_t unscanned_bytes;
        } hazard;
        struct {
            _Atomic(struct block *) retired; /* the batch that is being gathered */
            _Atomic size_t retired_bytes;
            struct batches gathered;
            struct block *aging;            /* batches from before the current grace period began */
            struct batches ripe;            /* past their grace period */
            _Atomic(struct block *) leased; /* ripe, but found under a lease */
            LIST_ENTRY(domain) others;
        } rcu;
        struct {
            clq_reclaimer table;
            void *state;
        } custom;
    };
    /* Last, and so a cache line away from the retired lists, which consumers keep writing. */
    struct pool pool;
};

struct backend {
    bool counted;
    /* It keeps a retired block for as long as a thread has a lease on it; see thread.h. */
    bool honours_leases;

    /* Optional. */
    clq_status (*attach)(struct domain *domain);
    /* Frees every block that is retired or cached. No guard is open. */
    void (*detach)(struct domain *domain);

    /* Guards may nest, and be left in any order. Entering cannot fail. */
    void *(*enter)(struct domain *domain);
    void (*leave)(struct domain *domain, void *guard);
    /* Optional. Enters a guard that will outlive the call. NULL if there is no memory for it. */
    void *(*enter_for_long)(struct domain *domain);
    /* Optional. `hold` is below CLQ_RECLAIM_HOLDS. */
    void (*protect)(struct domain *domain, void *guard, unsigned hold, struct block *block);

    /* Takes over a block that no cell leads to any more. The caller does not touch it again. */
    void (*retire)(struct domain *domain, void *guard, struct block *block);
    /* A block that was retired and is safe to use again, or NULL. */
    struct block *(*reuse)(struct shelf *shelf);
    /* Optional. Frees what it can without waiting. */
    void (*trim)(struct domain *domain);
};

#endif
