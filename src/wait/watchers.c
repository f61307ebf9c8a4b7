#include "src/wait/watchers.h"

#include "platform/system.h"

/* A watcher's word counts its waits, above the stage that the latest has reached. */
enum { STAGE_WAITING, STAGE_WAKING, STAGE_WOKEN, STAGES = 4 };

void clq_watcher_prepare(struct wait *wait)
{
    uint32_t word = shared_load(&wait->handle->wakeup, relaxed);
    wait->wakeups = word - word % STAGES + STAGES;
    /* Partner: the load in wake_watcher. */
    shared_store(&wait->handle->wakeup, wait->wakeups, seq_cst);
}

static struct watch *watch_make(struct waiters *waiters, struct handle *handle,
                                const clq_allocator *allocator)
{
    struct watch *watch =
        allocator->allocate(sizeof *watch, alignof(struct watch), allocator->context);
    if (!watch)
        return NULL;
    watch->waiters = waiters;
    shared_store(&watch->watcher, handle, relaxed);
    struct watch *first = shared_load(&waiters->watches, relaxed);
    do
        watch->next = first;
    while (!shared_cas(&waiters->watches, &first, watch));
    return watch;
}

bool clq_watcher_join(struct wait *wait, struct waiters *waiters, const clq_allocator *allocator)
{
    wait->latest = waiters;
    /* Partner: the CAS in watch_make. */
    struct watch *watch = shared_load(&waiters->watches, acquire);
    for (; watch; watch = watch->next) {
        struct handle *watcher = shared_load(&watch->watcher, relaxed);
        if (watcher == wait->handle)
            return true; /* the queue is listed twice */
        if (!watcher && shared_cas(&watch->watcher, &watcher, wait->handle))
            break;
    }
    if (!watch && !(watch = watch_make(waiters, wait->handle, allocator)))
        return false;
    watch->next_of_wait = wait->watches;
    wait->watches = watch;
    shared_add(&waiters->state, ONE_WATCHER);
    return true;
}

int clq_watcher_sleep(struct wait *wait, int64_t timeout_ns)
{
    return clq_futex_wait(&wait->handle->wakeup, wait->wakeups, timeout_ns);
}

void clq_watcher_leave(struct wait *wait)
{
    for (struct watch *watch; (watch = wait->watches);) {
        wait->latest = watch->waiters;
        wait->watches = watch->next_of_wait;
        /* Partners: the load in wake_watcher, and the CAS in watch_claim. */
        shared_store(&watch->watcher, NULL, seq_cst);
        shared_sub(&wait->latest->state, ONE_WATCHER);
    }
}

/* A waker that stalls half-way hides nothing: until the stage says woken, others wake it too. */
static bool wake_watcher(struct watch *watch)
{
    struct handle *watcher = shared_load(&watch->watcher, seq_cst);
    if (!watcher)
        return false;
    uint32_t word = shared_load(&watcher->wakeup, seq_cst);
    uint32_t waking = word - word % STAGES + STAGE_WAKING;
    /* If it still has the watch, the word is of a wait that looks at this queue as it leaves. */
    if (word % STAGES == STAGE_WOKEN || shared_load(&watch->watcher, seq_cst) != watcher ||
        (!shared_cas(&watcher->wakeup, &word, waking) && word != waking))
        return false;
    clq_futex_wake(&watcher->wakeup, 1);
    shared_cas(&watcher->wakeup, &waking, waking - STAGE_WAKING + STAGE_WOKEN);
    return true;
}

bool clq_watchers_wake(struct waiters *waiters, size_t count)
{
    size_t woken = 0;
    for (struct watch *watch = shared_load(&waiters->watches, seq_cst); watch && woken < count;
         watch = watch->next)
        woken += wake_watcher(watch);
    return woken > 0;
}

void clq_watches_free(struct waiters *waiters, const clq_allocator *allocator)
{
    for (struct watch *next = shared_load(&waiters->watches, relaxed), *watch; (watch = next);) {
        next = watch->next;
        allocator->release(watch, sizeof *watch, allocator->context);
    }
}
