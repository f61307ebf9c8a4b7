#include "reclaim/thread.h"

#include <assert.h>
#include <pthread.h>
#include <string.h>

static_assert(sizeof(struct thread) <= RECORD_BYTES, "a thread's record fits the registry's");

static struct thread newcomer = {.in_guard = true};
static struct thread leaver = {.in_guard = true};

_Thread_local struct thread *clq_thread __attribute__((tls_model("initial-exec"))) = &newcomer;

static struct registry threads;
static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool have_exit_key;

static void drop_holds(struct thread *thread, unsigned first)
{
    for (unsigned hold = first; hold < THREAD_HOLDS; hold++)
        thread_drop(thread, hold);
}

void clq_thread_release(struct thread *thread)
{
    drop_holds(thread, 0);
    record_release(&thread->record);
}

/* Other destructors may run later and call in. Their guards then use spare records. */
static void on_thread_exit(void *record)
{
    struct thread *thread = record;
    clq_thread = &leaver;
    /* A thread that exits from inside a callback never leaves its guard. */
    thread->in_guard = false;
    clq_thread_release(thread);
}

static void create_exit_key(void)
{
    have_exit_key = pthread_key_create(&exit_key, on_thread_exit) == 0;
}

void clq_threads_init(void)
{
    pthread_once(&exit_key_once, create_exit_key);
}

struct thread *clq_thread_spare(enum shortage shortage)
{
    return (struct thread *)clq_registry_claim(&threads, shortage);
}

struct thread *clq_thread_own(void)
{
    if (clq_thread != &newcomer)
        return clq_thread == &leaver ? NULL : clq_thread;
    struct thread *thread = have_exit_key ? clq_thread_spare(SHORTAGE_FAILS) : NULL;
    if (!thread)
        return NULL;
    if (pthread_setspecific(exit_key, thread) != 0) {
        clq_thread_release(thread);
        return NULL;
    }
    memset(thread->notes, 0, sizeof thread->notes);
    clq_thread = thread;
    return thread;
}

void clq_thread_let_go(void)
{
    struct thread *thread = clq_thread;
    if (thread != &newcomer && thread != &leaver)
        drop_holds(thread, thread->in_guard ? CLQ_RECLAIM_HOLDS : 0);
}

/* A handful of held blocks, as an open-addressed set that is kept at most half full. */
enum { SET_BITS = 7, SET_SLOTS = 1 << SET_BITS };

struct block_set {
    struct block *slots[SET_SLOTS];
    unsigned count;
};

static struct block **set_find(struct block_set *set, struct block *block)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    uint64_t i = (uintptr_t)block * golden_ratio >> (64 - SET_BITS);
    while (set->slots[i] && set->slots[i] != block)
        i = (i + 1) % SET_SLOTS;
    return &set->slots[i];
}

/* Fills a set with the holds of the records from `record` on. Returns the first one left out. */
static struct record *set_fill(struct block_set *set, struct record *record)
{
    for (; record && set->count + THREAD_HOLDS <= SET_SLOTS / 2; record = record->next) {
        struct thread *thread = (struct thread *)record;
        for (unsigned hold = 0; hold < THREAD_HOLDS; hold++) {
            /* Partners: the exchange in thread_hold, and the store in thread_drop. */
            struct block *block = shared_load(&thread->holds[hold], seq_cst);
            if (block) {
                *set_find(set, block) = block;
                set->count++;
            }
        }
    }
    return record;
}

static struct block *set_sift(struct block_set *set, struct block *list, struct block **held)
{
    struct block *others = NULL;
    while (list) {
        struct block *block = list;
        list = block_next(block);
        struct block **heap = UNLIKELY(*set_find(set, block)) ? held : &others;
        block_set_next(block, *heap);
        *heap = block;
    }
    return others;
}

struct block *clq_threads_sift(struct block *list, struct block **held)
{
    for (struct record *record = registry_first(&threads); record && list;) {
        struct block_set set = {0};
        record = set_fill(&set, record);
        if (set.count > 0)
            list = set_sift(&set, list, held);
    }
    return list;
}
