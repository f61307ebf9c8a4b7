/*
 * A thread's record: the blocks that it is keeping from reuse, for every reclaimer to see.
 *
 * A thread gets its record on first use, and gives it back when it exits. Besides the holds of the
 * hazard backend's guards, the record has leases. A lease keeps one block between guards, as a
 * reference count would, so a thread that keeps coming back to one block needs no guard for it. It
 * is taken like a hazard: publish, then check that the block is still reachable.
 */
#ifndef CLQ_THREAD_H
#define CLQ_THREAD_H

#include "reclaim/pool.h"
#include "reclaim/registry.h"

enum {
    THREAD_LEASES = 2,
    THREAD_HOLDS = CLQ_RECLAIM_HOLDS + THREAD_LEASES, /* a guard's, and then the leases */
    THREAD_NOTES_BYTES = 104,
};

struct thread {
    struct record record;
    _Atomic(struct block *) holds[THREAD_HOLDS];

    /* The rest is private to whoever claimed the record, and starts zeroed. */
    uint64_t tickets[THREAD_LEASES]; /* the lessee's word for each lease; zeroed when it ends */
    bool in_guard; /* the thread is using its own record as a guard; never set in a spare */
    alignas(uint64_t) char notes[THREAD_NOTES_BYTES]; /* the lessee's */
};

/*
 * The calling thread's record. Before it has one, and once it is exiting, this is a stand-in that
 * has no tickets, seems to be in a guard, and must not be written.
 */
INTERNAL extern _Thread_local struct thread *clq_thread __attribute__((tls_model("initial-exec")));

/* Prepares the process for the calls below. May be repeated. */
void clq_threads_init(void);

/* The slow half of thread_own. */
struct thread *clq_thread_own(void);

/* A further record, for one guard. If memory has run out: one on loan, or NULL. */
struct thread *clq_thread_spare(enum shortage shortage);
void clq_thread_release(struct thread *thread);

/* Drops the calling thread's leases, and its holds unless it is in a guard. */
void clq_thread_let_go(void);

/*
 * Splits a list of unreachable blocks. Returns those that no record holds, and adds the others to
 * the list *held.
 */
struct block *clq_threads_sift(struct block *list, struct block **held);

/* The calling thread's record, claimed if need be. NULL if it cannot have one. */
ALWAYS_INLINE struct thread *thread_own(void)
{
    return LIKELY(!clq_thread->in_guard) ? clq_thread : clq_thread_own();
}

/* A hazard that is published already has been visible all along, and needs no fence. */
ALWAYS_INLINE void thread_hold(struct thread *thread, unsigned hold, struct block *block)
{
    /* The exchange is the fence. Partner: the loads in thread.c's set_fill. */
    if (shared_load(&thread->holds[hold], relaxed) != block)
        (void)shared_exchange(&thread->holds[hold], block);
}

ALWAYS_INLINE void thread_drop(struct thread *thread, unsigned hold)
{
    /* The reader is done with the block before it is freed. Partner: the loads in set_fill. */
    shared_store(&thread->holds[hold], NULL, release);
    if (hold >= CLQ_RECLAIM_HOLDS)
        thread->tickets[hold - CLQ_RECLAIM_HOLDS] = 0;
}

/* Drops those of holds first..end-1 that name a block. */
ALWAYS_INLINE void thread_drop_block(struct thread *thread, unsigned first, unsigned end,
                                     struct block *block)
{
    for (unsigned hold = first; hold < end; hold++)
        if (shared_load(&thread->holds[hold], relaxed) == block)
            thread_drop(thread, hold);
}

/* Ends the calling thread's leases on a block that it is retiring. */
ALWAYS_INLINE void thread_end_leases(struct block *block)
{
    thread_drop_block(clq_thread, CLQ_RECLAIM_HOLDS, THREAD_HOLDS, block);
}

#endif
