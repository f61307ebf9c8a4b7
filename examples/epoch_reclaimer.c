/*
 * A guard is a ck_epoch record, borrowed for as long as the guard is open. So threads need not
 * register, and guards nest and are left in any order.
 *
 * A record's list of deferred calls belongs to one thread at a time. Retired nodes therefore go on
 * a lock-free stack, and whoever gets to be the collector moves them to one record kept for the
 * purpose. Nobody waits to be the collector.
 */
#include "epoch_reclaimer.h"

#include <assert.h>
#include <ck_epoch.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* ThreadSanitizer cannot see Concurrency Kit's assembly, so it is told what that orders. */
#if defined(__SANITIZE_THREAD__)
#define WITH_TSAN
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define WITH_TSAN
#endif
#endif

#ifdef WITH_TSAN
#include <sanitizer/tsan_interface.h>
#define HAPPENS_BEFORE(key) __tsan_release(key)
#define HAPPENS_AFTER(key) __tsan_acquire(key)
#else
#define HAPPENS_BEFORE(key) (void)(key)
#define HAPPENS_AFTER(key) (void)(key)
#endif

struct epochs {
    ck_epoch_record_t collector; /* belongs to whoever set `collecting` */
    ck_epoch_t epoch;
    atomic_bool collecting;
    atomic_uint guards_without_record;
    _Atomic(ck_stack_entry_t *) retired;
};

static_assert(sizeof(ck_epoch_entry_t) <= sizeof(clq_node), "a node has room for an entry");

CK_STACK_CONTAINER(ck_epoch_entry_t, stack_entry, entry_of)
CK_STACK_CONTAINER(ck_epoch_record_t, record_next, record_of)

static void *allocate_like_a_record(size_t size)
{
    void *block = aligned_alloc(alignof(ck_epoch_record_t), size);
    return block ? memset(block, 0, size) : NULL;
}

static clq_status attach(void *context, void **domain)
{
    (void)context;
    struct epochs *epochs = allocate_like_a_record(sizeof *epochs);
    if (!epochs)
        return CLQ_ERR_NOMEM;
    ck_epoch_init(&epochs->epoch);
    ck_epoch_register(&epochs->epoch, &epochs->collector, NULL);
    *domain = epochs;
    return CLQ_OK;
}

static void reclaim(ck_epoch_entry_t *entry)
{
    clq_reclaim((clq_node *)entry);
}

static void defer_retired(struct epochs *epochs)
{
    ck_stack_entry_t *next;
    for (ck_stack_entry_t *link = atomic_exchange(&epochs->retired, NULL); link; link = next) {
        next = link->next;
        ck_epoch_call(&epochs->collector, entry_of(link), reclaim);
    }
}

static void collect(void *domain)
{
    struct epochs *epochs = domain;
    if (atomic_exchange(&epochs->collecting, true))
        return;
    defer_retired(epochs);
    /* A guard that opens after this load cannot reach a node that was deferred before it. */
    ck_stack_t safe = CK_STACK_INITIALIZER;
    if (atomic_load(&epochs->guards_without_record) == 0)
        ck_epoch_poll_deferred(&epochs->collector, &safe);
    atomic_store(&epochs->collecting, false);

    HAPPENS_AFTER(epochs);
    for (ck_stack_entry_t *link; (link = ck_stack_pop_npsc(&safe));)
        reclaim(entry_of(link));
}

static void detach(void *domain)
{
    struct epochs *epochs = domain;
    defer_retired(epochs);
    ck_epoch_reclaim(&epochs->collector);
    for (ck_stack_entry_t *link; (link = ck_stack_pop_npsc(&epochs->epoch.records));)
        if (record_of(link) != &epochs->collector)
            free(record_of(link));
    free(epochs);
}

/* NULL if every record is in use and there is no memory for another. */
static ck_epoch_record_t *borrow_record(struct epochs *epochs)
{
    ck_epoch_record_t *record = ck_epoch_recycle(&epochs->epoch, NULL);
    if (record) {
        HAPPENS_AFTER(record);
        return record;
    }
    record = allocate_like_a_record(sizeof *record);
    if (record)
        ck_epoch_register(&epochs->epoch, record, NULL);
    return record;
}

/* Entering cannot fail, so a guard that gets no record stops all reclamation while it is open. */
static void *enter(void *domain)
{
    struct epochs *epochs = domain;
    ck_epoch_record_t *record = borrow_record(epochs);
    if (record)
        ck_epoch_begin(record, NULL);
    else
        atomic_fetch_add(&epochs->guards_without_record, 1);
    return record;
}

static void leave(void *domain, void *guard)
{
    struct epochs *epochs = domain;
    ck_epoch_record_t *record = guard;
    HAPPENS_BEFORE(epochs);
    if (record) {
        ck_epoch_end(record, NULL);
        HAPPENS_BEFORE(record);
        ck_epoch_unregister(record);
    } else {
        atomic_fetch_sub(&epochs->guards_without_record, 1);
    }
    if (atomic_load(&epochs->retired))
        collect(epochs);
}

static void retire(void *domain, void *guard, clq_node *node)
{
    (void)guard;
    struct epochs *epochs = domain;
    ck_stack_entry_t *link = &((ck_epoch_entry_t *)node)->stack_entry;
    ck_stack_entry_t *top = atomic_load(&epochs->retired);
    do
        link->next = top;
    while (!atomic_compare_exchange_weak(&epochs->retired, &top, link));
}

const clq_reclaimer epoch_reclaimer = {
    .struct_size = sizeof(clq_reclaimer),
    .attach = attach,
    .detach = detach,
    .enter = enter,
    .leave = leave,
    .retire = retire,
    .collect = collect,
};
