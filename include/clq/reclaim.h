/*
 * Plugging a memory reclamation scheme into libclq.
 *
 * A queue reads its nodes inside guards. When it has unlinked a node it retires it to the scheme,
 * which hands it to clq_reclaim once no guard can still be reading it. A scheme is of one of two
 * kinds:
 *
 *   - By region (epochs, RCU): it leaves protect NULL, and keeps a node until every guard that was
 *     open when the node was retired has been left.
 *   - By pointer (hazard pointers): it keeps a node while any open guard protects it.
 *
 * Fill in a clq_reclaimer and pass it in clq_options, with CLQ_BACKEND_CUSTOM. The safety of items
 * under inspection is the library's job, not the scheme's.
 */
#ifndef CLQ_RECLAIM_H
#define CLQ_RECLAIM_H

#include <clq/clq.h>

/* The number of nodes that one guard can protect at a time. */
#define CLQ_RECLAIM_HOLDS 4

#ifdef __cplusplus
extern "C" {
#endif

/* A node, as a scheme sees it. From retire to clq_reclaim the words are the scheme's own. */
typedef struct clq_node {
    void *words[2];
} clq_node;

/*
 * Start from CLQ_RECLAIMER_INIT. Later releases only append optional fields. A table that lacks
 * enter, leave, retire or detach is refused with CLQ_ERR_OPTION. All but attach and detach are
 * called from many threads at once, and a queue is lock-free only if they are.
 */
typedef struct clq_reclaimer {
    size_t struct_size;
    void *context;

    /*
     * Optional. Sets *domain to the scheme's state for a new queue; without attach, the domain is
     * the context. Any status but CLQ_OK fails the creation.
     */
    clq_status (*attach)(void *context, void **domain);

    /* The queue is being destroyed and has no open guard. Reclaims all that it retired. */
    void (*detach)(void *domain);

    /*
     * Opens a guard, which may be any value. It cannot fail. A thread may have many guards open,
     * and leaves each of them itself, in any order: an iterator keeps one until it is closed. But
     * one that a callback's longjmp has left open is left by whoever destroys the queue, and in
     * the child of a fork, those of the other threads may never be.
     */
    void *(*enter)(void *domain);
    void (*leave)(void *domain, void *guard);

    /*
     * Optional. Makes node the one that guard protects under the number hold, and has every thread
     * see that before it returns. The node may be freed already: the queue checks afterwards.
     */
    void (*protect)(void *domain, void *guard, unsigned hold, clq_node *node);

    /* Takes over a node that no later guard can reach. It cannot fail, and guard is still open. */
    void (*retire)(void *domain, void *guard, clq_node *node);

    /* Optional. Reclaims what it can without waiting. clq_trim calls it, outside its own guard. */
    void (*collect)(void *domain);
} clq_reclaimer;

#define CLQ_RECLAIMER_INIT                                                                         \
    {                                                                                              \
        sizeof(clq_reclaimer), NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL                      \
    }

/* Gives a retired node back to its queue, from any thread, before that queue's detach returns. */
CLQ_API void clq_reclaim(clq_node *node);

#ifdef __cplusplus
}
#endif

#endif
