/*
 * The reclaiming half of the hazard backend. Retired blocks wait in their domain, not with a
 * thread, so a thread that exits leaves nothing behind, and detach finds them all.
 */
#include "reclaim/hazard.h"

#include <assert.h>
#include <pthread.h>

/* A scan is due when this many bytes have been retired since the last. */
#ifndef CLQ_HAZARD_SCAN_BYTES
#define CLQ_HAZARD_SCAN_BYTES 4096
#endif

static_assert(sizeof(struct hazard_record) <= CACHE_LINE, "a record is one cache line");

_Thread_local struct hazard_record *clq_hazard_parked __attribute__((tls_model("initial-exec")));

static struct registry records;
static pthread_once_t exit_key_once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool have_exit_key;

static void record_clear(struct hazard_record *record, unsigned hold)
{
    /* The reader is done with the block before it is freed. Partner: the loads in set_fill. */
    shared_store(&record->holds[hold], NULL, release);
}

static void record_clear_all(struct hazard_record *record)
{
    for (unsigned hold = 0; hold < CLQ_RECLAIM_HOLDS; hold++)
        record_clear(record, hold);
}

void clq_hazard_release(struct hazard_record *record)
{
    record_clear_all(record);
    record_release(&record->record);
}

/* Other destructors may run later and call in. Their guards then release what they claim. */
static void on_thread_exit(void *unused)
{
    (void)unused;
    struct hazard_record *record = clq_hazard_parked;
    clq_hazard_parked = HAZARD_NO_PARKING;
    if (record && record != HAZARD_NO_PARKING)
        clq_hazard_release(record);
}

static void create_exit_key(void)
{
    have_exit_key = pthread_key_create(&exit_key, on_thread_exit) == 0;
}

struct hazard_record *clq_hazard_claim(void)
{
    if (!clq_hazard_parked && (!have_exit_key || pthread_setspecific(exit_key, &records) != 0))
        clq_hazard_parked = HAZARD_NO_PARKING;
    return (struct hazard_record *)clq_registry_claim(&records);
}

/* A handful of published hazards, as an open-addressed set that is kept at most half full. */
enum { SET_BITS = 7, SET_SLOTS = 1 << SET_BITS };

struct hazard_set {
    struct block *slots[SET_SLOTS];
    unsigned count;
};

static struct block **set_find(struct hazard_set *set, struct block *block)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    uint64_t i = (uintptr_t)block * golden_ratio >> (64 - SET_BITS);
    while (set->slots[i] && set->slots[i] != block)
        i = (i + 1) % SET_SLOTS;
    return &set->slots[i];
}

/* Fills a set with the hazards of the records from `record` on. Returns the first one left out. */
static struct record *set_fill(struct hazard_set *set, struct record *record)
{
    for (; record && set->count + CLQ_RECLAIM_HOLDS <= SET_SLOTS / 2; record = record->next) {
        struct hazard_record *hazards = (struct hazard_record *)record;
        for (unsigned hold = 0; hold < CLQ_RECLAIM_HOLDS; hold++) {
            /* Partners: the exchange in hazard_protect, and the store in record_clear. */
            struct block *block = shared_load(&hazards->holds[hold], seq_cst);
            if (block) {
                *set_find(set, block) = block;
                set->count++;
            }
        }
    }
    return record;
}

/* Retires again the blocks of a list that are in the set, and returns the others. */
static struct block *sift(struct domain *domain, struct block *list, struct hazard_set *set)
{
    struct block *others = NULL;
    while (list) {
        struct block *block = list;
        list = block_next(block);
        if (*set_find(set, block)) {
            /* Many held blocks put off the next scan, so that scans cost a constant per block. */
            shared_sub(&domain->hazard.unscanned_bytes, (intptr_t)(block->shelf->block_size / 4));
            blocks_push(&domain->hazard.retired, block, block);
        } else {
            block_set_next(block, others);
            others = block;
        }
    }
    return others;
}

static void scan(struct domain *domain)
{
    /* The exchange below orders this, so a block that it misses is counted towards the next scan.
     */
    shared_store(&domain->hazard.unscanned_bytes, 0, relaxed);
    struct block *list = shared_exchange(&domain->hazard.retired, NULL);
    for (struct record *record = registry_first(&records); record && list;) {
        struct hazard_set set = {0};
        record = set_fill(&set, record);
        list = sift(domain, list, &set);
    }
    clq_blocks_recycle(list);
}

void clq_hazard_retire(struct domain *domain, void *guard, struct block *block)
{
    struct hazard_record *record = guard;
    for (unsigned hold = 0; hold < CLQ_RECLAIM_HOLDS; hold++)
        if (shared_load(&record->holds[hold], relaxed) == block)
            record_clear(record, hold);

    intptr_t bytes = (intptr_t)block->shelf->block_size;
    blocks_push(&domain->hazard.retired, block, block);
    if (shared_add(&domain->hazard.unscanned_bytes, bytes) + bytes >= CLQ_HAZARD_SCAN_BYTES)
        scan(domain);
}

void clq_hazard_trim(struct domain *domain)
{
    void *guard = hazard_enter(domain);
    record_clear_all(guard);
    hazard_leave(domain, guard);
    scan(domain);
    clq_pool_trim(&domain->pool);
}

clq_status clq_hazard_attach(struct domain *domain)
{
    (void)domain;
    pthread_once(&exit_key_once, create_exit_key);
    return CLQ_OK;
}

/* Hazards may still name these blocks, but only as leftovers that nobody will read through. */
void clq_hazard_detach(struct domain *domain)
{
    clq_blocks_free(shared_exchange(&domain->hazard.retired, NULL));
    clq_pool_empty(&domain->pool);
}
