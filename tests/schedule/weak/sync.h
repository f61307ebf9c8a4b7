/*
 * Weak memory, for those who simulate what synchronizes without atomics: the kernel, the thread
 * library, the allocator and liburcu. On strong memory these functions do nothing.
 */
#ifndef SCHEDULE_WEAK_SYNC_H
#define SCHEDULE_WEAK_SYNC_H

#include <stdbool.h>

extern bool memory_is_weak;

/* Makes memory weak until the next scheduler_reset. All that is past happens before the rest. */
void sync_weaken_memory(void);

/* What the running thread has done happens before what follows any later acquire of the object. */
void sync_release(const void *object);
void sync_acquire(const void *object);

/* Both, as when the kernel takes an object's lock and drops it. */
void sync_pass_lock(const void *object);

/* What one thread has done happens before what another does next: a start, a wakeup or a join. */
void sync_threads(unsigned earlier, unsigned later);

/* membarrier: each other thread's past precedes the caller's future, and the other way round. */
void sync_fence_all(void);

#endif
