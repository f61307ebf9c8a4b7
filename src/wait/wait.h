/*
 * One thread's side of a wait (waiters.h). It goes
 *
 *     begin, [start spinning], { enlist, look at the queues, sleep }, leave, end
 *
 * with attempts in between, all of which src/await.c makes.
 */
#ifndef CLQ_WAIT_H
#define CLQ_WAIT_H

#include "src/wait/waiters.h"

/* The caller has set `records`, `count`, `closes_left`, and each record's `waiters`. */
void clq_wait_begin(struct wait *wait, struct handle *handle);

/* The handle for it, which comes back with clq_wait_end. NULL if there is no memory. */
struct handle *clq_wait_handle(void);

/* Whether spinners have had their share at an end, so that this thread must get in line. */
bool clq_wait_gives_way(struct wait *wait);

/* Becomes a searcher at each end where it may spin. Says for how long it may at the most. */
uint32_t clq_wait_start_spinning(struct wait *wait);

/* Joins each line, and stops searching. The caller must then look at every queue. */
void clq_wait_enlist(struct wait *wait);

/*
 * Sleeps unless it has been woken, for up to timeout_ns. Returns 0 once it has been, and otherwise
 * an error of clq_futex_wait's; it then stays in line, and may sleep again.
 */
int clq_wait_sleep(struct wait *wait, int64_t timeout_ns);

/* Follows the look or the sleep. The thread may have become a searcher at one end. */
void clq_wait_awake(struct wait *wait);

/* Follows an attempt, after such a wakeup, that found nothing. */
void clq_wait_lose(struct wait *wait);

/*
 * Leaves one line, and stops searching there. Says how many searchers are left if the caller has to
 * look whether the queue has more than that for the sleepers; and otherwise SIZE_MAX.
 */
size_t clq_waiter_leave(struct waiter *waiter, bool was_served);

void clq_wait_end(struct wait *wait);

#endif
