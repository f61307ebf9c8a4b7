/*
 * libclq: a lock-free, linearizable multi-producer multi-consumer FIFO, with or without a limit.
 *
 * Items.    An item is any non-NULL pointer value. The queue never dereferences one, and may hold
 *           the same one several times. (The library keeps 65,536 values as marks; no pointer
 *           of yours is among them.) What a thread wrote before it offered an item is visible to
 *           whoever receives or inspects it.
 * Owners.   Whoever takes an item owns it. An item that the queue drops, or that is handed to
 *           clq_retire, goes to the queue's dispose function exactly once.
 * Threads.  Any thread may make any call at any time, without registering; clq_destroy says what it
 *           may overlap. No call is a cancellation point, or async-signal-safe.
 * Progress. "Lock-free" leaves out the allocator, which a call may reach when it needs or frees a
 *           node or is among a thread's first, and the start of the rcu backend's worker thread.
 * Leaving.  A match or dispose function may be left by a C++ exception, pthread_exit or
 *           cancellation, and nothing stays held. After a longjmp, the item that it was shown and
 *           a few nodes stay held until the thread exits or the queue is destroyed. Except on
 *           32-bit ARM the library brings no unwinder, so an exception counts as a longjmp unless
 *           it can see the program's: see "Exceptions" in docs/install.md.
 * Fibers.   A match or dispose function may yield its fiber, and the thread may make other calls
 *           meanwhile. The fiber may go on with another thread if the backend is a built-in one,
 *           the thread that began the call outlives it, and the library was built without
 *           link-time optimisation. See "Fibers" in clq(7).
 * Errors.   A call that returns no status cannot fail. A NULL queue, callback or result pointer is
 *           CLQ_ERR_OPTION where there is a status, and finds nothing where there is none.
 */
#ifndef CLQ_CLQ_H
#define CLQ_CLQ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CLQ_VERSION_MAJOR 1
#define CLQ_VERSION_MINOR 1
#define CLQ_VERSION_PATCH 0

/* The largest clq_options.node_capacity. */
#define CLQ_MAX_NODE_CAPACITY 65536

/* The timeout with which a call waits for as long as it takes. */
#define CLQ_FOREVER (-1)

/* Calls skip the procedure linkage table where the compiler can arrange that. */
#if defined(__GNUC__) && __GNUC__ >= 6 && !defined(__clang__)
#define CLQ_API __attribute__((visibility("default"), noplt))
#elif defined(__GNUC__)
#define CLQ_API __attribute__((visibility("default")))
#else
#define CLQ_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct clq_queue clq_queue;
typedef struct clq_iter clq_iter;
struct clq_reclaimer;

/* Says whether an item is the one sought. It may call the library, on this queue too. */
typedef bool (*clq_match_fn)(void *item, void *context);

/* How a queue learns that no thread is still reading a node it has finished with. */
typedef enum clq_backend {
    CLQ_BACKEND_DEFAULT, /* the CLQ_BACKEND environment variable, else hazard */
    CLQ_BACKEND_HAZARD,  /* hazard pointers: garbage is bounded whatever other threads do */
    CLQ_BACKEND_RCU,     /* liburcu: a worker thread frees nodes after grace periods */
    CLQ_BACKEND_TAGGED,  /* counted pointers: keeps its peak memory until clq_destroy */
    CLQ_BACKEND_CUSTOM   /* clq_options.reclaimer; see <clq/reclaim.h> */
} clq_backend;

typedef enum clq_status {
    CLQ_OK = 0,
    CLQ_ERR_ITEM,        /* the item is NULL, or one of the library's own marks */
    CLQ_ERR_OPTION,      /* an option or argument is missing or out of range */
    CLQ_ERR_BACKEND,     /* there is no such backend */
    CLQ_ERR_UNSUPPORTED, /* the backend cannot run in this build or process */
    CLQ_ERR_NOMEM,       /* an allocation failed */
    CLQ_ERR_CLOSED,      /* the queue is closed */
    CLQ_ERR_TIMEOUT,     /* no item, or no room, came in time */
    CLQ_ERR_SYSTEM,      /* a system call failed; errno says why */
    CLQ_ERR_FULL         /* the items would take the queue past its max_items */
} clq_status;

/*
 * What a queue favours when threads get in each other's way. With either, a call may spin for up to
 * 1.6 microseconds on each slot that another is filling, and 6.4 on each move to the next node that
 * another is making. Those times are for 3 GHz, and hold even if the other call has stalled.
 */
typedef enum clq_preference {
    CLQ_PREFER_THROUGHPUT, /* a call may stand aside for some microseconds, while another runs */
    CLQ_PREFER_LATENCY     /* none does: the spins above are its only waits for another */
} clq_preference;

/*
 * The source of a queue's memory. Both functions must be thread-safe, and must return; on the rcu
 * backend, release also runs on the worker thread, and clq_destroy waits for it. The size is a
 * multiple of the alignment, and release gets the size that was asked for. allocate returns NULL on
 * failure.
 */
typedef struct clq_allocator {
    void *(*allocate)(size_t size, size_t alignment, void *context);
    void (*release)(void *block, size_t size, void *context);
    void *context;
} clq_allocator;

/* Start from CLQ_OPTIONS_INIT. Later releases only append fields. */
typedef struct clq_options {
    size_t struct_size;
    clq_backend backend;
    uint32_t node_capacity;                     /* 0: adaptive; 1: the classic node per item */
    void (*dispose)(void *item, void *context); /* optional; gets dropped and retired items */
    void *dispose_context;
    const clq_allocator *allocator;        /* optional; copied */
    const struct clq_reclaimer *reclaimer; /* with CLQ_BACKEND_CUSTOM only; copied */
    clq_preference prefer;
    size_t max_items; /* the most items that the queue holds; 0: no limit */
} clq_options;

#define CLQ_OPTIONS_INIT                                                                           \
    {                                                                                              \
        sizeof(clq_options), CLQ_BACKEND_DEFAULT, 0, NULL, NULL, NULL, NULL,                       \
            CLQ_PREFER_THROUGHPUT, 0                                                               \
    }

/* Where a queue's nodes are. Start from CLQ_STATS_INIT. Later releases only append fields. */
typedef struct clq_stats {
    size_t struct_size;
    size_t linked_nodes; /* in the list */
    size_t linked_bytes;
    size_t cached_nodes; /* kept for reuse */
    size_t cached_bytes;
    size_t retired_nodes; /* out of the list, awaiting reclamation */
    size_t retired_bytes;
} clq_stats;

#define CLQ_STATS_INIT                                                                             \
    {                                                                                              \
        sizeof(clq_stats), 0, 0, 0, 0, 0, 0                                                        \
    }

/* ---- The queue ---- */

/* Makes an empty queue with default options. On failure *out is NULL. */
CLQ_API clq_status clq_create(clq_queue **out, clq_backend backend);

/* Makes an empty queue. NULL options are the defaults. On failure *out is NULL. */
CLQ_API clq_status clq_create_with(clq_queue **out, const clq_options *options);

/*
 * Drops the items left and gives back all of the queue's memory, without waiting for a grace
 * period on any built-in backend. Close its iterators first. NULL is allowed.
 *
 * It may overlap another thread's offer, put or close once the caller has seen its effect, by
 * taking the item or getting CLQ_ERR_CLOSED, and then waits for that call to return. It must
 * overlap no other call on the queue.
 */
CLQ_API void clq_destroy(clq_queue *q);

/*
 * Appends an item. On CLQ_ERR_ITEM, CLQ_ERR_CLOSED, CLQ_ERR_FULL or CLQ_ERR_NOMEM, which come in
 * that order, the queue is unchanged and the caller keeps the item. It is CLQ_ERR_FULL only if the
 * items and the calls in flight, as clq_size counts them, reached max_items at some instant.
 * Linearizable and lock-free; allocates when no cached node is at hand.
 */
CLQ_API clq_status clq_offer(clq_queue *q, void *item);

/*
 * Takes the oldest item. NULL only if the queue was empty at some instant of the call.
 * Linearizable and lock-free.
 */
CLQ_API void *clq_poll(clq_queue *q);

/*
 * The oldest item, left in place, or NULL. Another thread may take and free it at once: to look
 * inside it, use clq_find or clq_poll_if. Linearizable and lock-free.
 */
CLQ_API void *clq_peek(clq_queue *q);

/* Whether the queue has no item. Constant time, linearizable and lock-free. */
CLQ_API bool clq_is_empty(clq_queue *q);

/*
 * The number of items: between the fewest and the most that the queue held during the call, give or
 * take those of calls in flight, where a traversal counts as one. Constant time, and lock-free.
 */
CLQ_API size_t clq_size(clq_queue *q);

/* Whether this very pointer is queued. False for NULL. A traversal. */
CLQ_API bool clq_contains(clq_queue *q, const void *item);

/* Takes the first occurrence of this very pointer. True for exactly one taker. A traversal. */
CLQ_API bool clq_remove(clq_queue *q, const void *item);

/* The backend in use: never CLQ_BACKEND_DEFAULT for a queue. */
CLQ_API clq_backend clq_backend_of(const clq_queue *q);

/* "default", "hazard", "rcu", "tagged", "custom", or "unknown". The string is static. */
CLQ_API const char *clq_backend_name(clq_backend backend);

/*
 * Reads "hazard" or "hp", "rcu" or "urcu", or "tagged", in any letter case and with any white space
 * around it. Anything else is CLQ_ERR_BACKEND, and leaves *out alone.
 */
CLQ_API clq_status clq_backend_parse(const char *name, clq_backend *out);

/* A static sentence that names the cause. */
CLQ_API const char *clq_strerror(clq_status status);

/* The version of the library that is running, as "major.minor.patch". */
CLQ_API const char *clq_version(void);

/*
 * ---- The collection ----
 *
 * Traversals are lock-free and weakly consistent: they go in queue order, see no entry twice, and
 * see every entry that stays queued throughout. If takers call its clq_retire in place of free, an
 * item stays valid while a match function looks at it, and while it is an iterator's current item.
 */

/*
 * Appends all the items at one instant, with no other item between them, or none on any failure.
 * Linearizable and lock-free; allocates when no cached node is at hand.
 */
CLQ_API clq_status clq_offer_all(clq_queue *q, void *const *items, size_t count);

/* Takes up to capacity items, oldest first, as that many polls would. Returns how many. */
CLQ_API size_t clq_drain(clq_queue *q, void **items, size_t capacity);

/* Copies up to capacity items, which stay queued, and returns how many. A traversal. */
CLQ_API size_t clq_to_array(clq_queue *q, void **items, size_t capacity);

/* Takes the oldest item if that very item matches, else returns NULL. Lock-free. */
CLQ_API void *clq_poll_if(clq_queue *q, clq_match_fn match, void *context);

/* The first match, left in place, or NULL. It is safe to read only inside match. A traversal. */
CLQ_API void *clq_find(clq_queue *q, clq_match_fn match, void *context);

/* Takes the first match, or returns NULL. A traversal. */
CLQ_API void *clq_remove_first(clq_queue *q, clq_match_fn match, void *context);

/* Drops every match among the items there when it began, and returns how many. A traversal. */
CLQ_API size_t clq_remove_if(clq_queue *q, clq_match_fn match, void *context);

/* Drops every item that was there when it began, and returns how many. A traversal. */
CLQ_API size_t clq_clear(clq_queue *q);

/*
 * Starts a traversal, which any thread may use or close, one at a time. On the custom backend it
 * belongs to the calling thread, as the scheme's guard does. Allocates; on failure *out is NULL.
 */
CLQ_API clq_status clq_iter_open(clq_queue *q, clq_iter **out);

/*
 * Whether clq_iter_next will return an item. After true it does, and the item is safe to inspect,
 * even if it was taken meanwhile. The current item stays current.
 */
CLQ_API bool clq_iter_has_next(clq_iter *it);

/* The next item, left in place. NULL at the end, and from then on. */
CLQ_API void *clq_iter_next(clq_iter *it);

/* Takes the item last returned, also after the end. False if there is none or it is gone. */
CLQ_API bool clq_iter_remove(clq_iter *it);

/* Ends the traversal. NULL is allowed. */
CLQ_API void clq_iter_close(clq_iter *it);

/*
 * Disposes of an item taken from this queue: at once if nobody is inspecting it, else on the thread
 * of the last inspector as it moves on. CLQ_ERR_OPTION if the queue has no dispose function.
 * Lock-free, and never allocates.
 */
CLQ_API clq_status clq_retire(clq_queue *q, void *item);

/* ---- Waiting and housekeeping ---- */

/*
 * Takes the oldest item, sleeping up to timeout_ns on the monotonic clock while there is none.
 * CLQ_FOREVER has no limit, 0 does not wait, and other negative values are CLQ_ERR_OPTION. Returns
 * CLQ_ERR_TIMEOUT, or CLQ_ERR_CLOSED once the queue is closed and drained; *item is then NULL.
 */
CLQ_API clq_status clq_take(clq_queue *q, void **item, int64_t timeout_ns);

/*
 * Waits for one item as clq_take does, and then takes those that are there, up to capacity, which
 * must not be 0. *count is 0 on any failure.
 */
CLQ_API clq_status clq_take_many(clq_queue *q, void **items, size_t capacity, size_t *count,
                                 int64_t timeout_ns);

/*
 * Takes one item from the first of the queues that has one, waiting as clq_take does while all are
 * empty, and sets *index to say which. CLQ_ERR_CLOSED once all are closed and drained. The queues
 * may have different backends and other takers, and one may be listed twice. A count of 0 is
 * CLQ_ERR_OPTION. To sleep it may allocate a few bytes in each queue, and so be CLQ_ERR_NOMEM.
 */
CLQ_API clq_status clq_take_any(clq_queue *const *queues, size_t count, size_t *index, void **item,
                                int64_t timeout_ns);

/*
 * Offers an item, sleeping while the queue is full. Timeouts are as in clq_take. On any failure,
 * such as CLQ_ERR_TIMEOUT or CLQ_ERR_CLOSED, the caller keeps the item.
 */
CLQ_API clq_status clq_put(clq_queue *q, void *item, int64_t timeout_ns);

/*
 * Refuses later offers and wakes all waiters. Items already offered are still delivered. May be
 * repeated. Linearizable and lock-free, and never allocates a node.
 */
CLQ_API void clq_close(clq_queue *q);

/* Whether offers are refused. Linearizable and lock-free. */
CLQ_API bool clq_is_closed(clq_queue *q);

/*
 * A descriptor for poll or epoll that is readable while the queue has items or is closed. A poll,
 * drain or take that finds the open queue empty clears it, unless another is doing so. The queue
 * owns it: do not read or close it. On failure *fd is -1.
 *
 * It is readable by the time that an offer or close returns. No one stalled thread can hide that;
 * an offer stalled just before it writes the descriptor, together with a poll stalled just after it
 * reads it, can, until either resumes. After fork, only one side may go on using the queue.
 */
CLQ_API clq_status clq_eventfd(clq_queue *q, int *fd);

/* Gives back the cached nodes, and the retired ones that nobody is reading. Waits for no reader. */
CLQ_API void clq_trim(clq_queue *q);

/* Fills the fields that stats->struct_size covers: exact when no change is in flight. */
CLQ_API void clq_get_stats(clq_queue *q, clq_stats *stats);

/*
 * Handlers for pthread_atfork, needed only where a child goes on using rcu queues. They call
 * liburcu's own fork handlers for its bp flavour, which do not nest: install these in their place.
 * They wait for any grace period under way, so fork must not be called from inside a read section
 * of the program's own. They also wait for a clq_allocator's release, so if that has fork handlers,
 * install these after them.
 *
 * With no fork between them, the first two also keep the worker still while a program installs a
 * seccomp filter that refuses membarrier.
 */
CLQ_API void clq_before_fork(void);
CLQ_API void clq_after_fork_parent(void);
CLQ_API void clq_after_fork_child(void);

#ifdef __cplusplus
}
#endif

#endif
