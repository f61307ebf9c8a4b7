/*
 * A scan allocates nothing. It deals the retired blocks into a hash table on the stack, chained
 * through their own links, and looks each hazard up there.
 */
#include "reclaim/retired.h"

struct table {
    size_t size; /* a power of two */
    struct block *buckets[SCAN_BUCKETS];
};

static struct block **bucket_of(struct table *table, const struct block *block)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    return &table->buckets[((uintptr_t)block * golden_ratio >> 32) & (table->size - 1)];
}

/* Moves the block that a link leads to onto a list. */
static void move_block(struct block **link, struct block **list)
{
    struct block *block = *link;
    *link = block->next;
    block->next = *list;
    *list = block;
}

static void table_fill(struct table *table, struct block *list)
{
    table->size = 1;
    size_t count = 0;
    for (struct block *block = list; block && table->size < SCAN_BUCKETS; block = block->next)
        if (++count > table->size)
            table->size *= 2;
    for (size_t i = 0; i < table->size; i++)
        table->buckets[i] = NULL;
    while (list)
        move_block(&list, bucket_of(table, list));
}

static void take_out_held(struct table *table, struct reader *reader, struct block **held)
{
    for (unsigned hold = 0; hold < READER_HOLDS; hold++) {
        /* Partners: whatever published the hazard, and the store in reader_drop. */
        struct block *hazard = shared_load(&reader->hazards[hold], seq_cst);
        struct block **link = bucket_of(table, hazard);
        while (hazard && *link && *link != hazard)
            link = &(*link)->next;
        if (hazard && *link)
            move_block(link, held);
    }
}

void clq_retired_scan(struct domain *domain, struct retired *retired, struct block *list)
{
    if (!list)
        return;
    const size_t price = BYTES_PER_READER(list->size_class->block_size);
    struct table table;
    table_fill(&table, list);

    struct block *held = NULL;
    struct record_iterator readers = domain_readers(domain);
    for (struct record *record; (record = clq_record_next(&readers));)
        take_out_held(&table, (struct reader *)record, &held);
    struct block *safe = NULL;
    for (size_t i = 0; i < table.size; i++)
        while (table.buckets[i])
            move_block(&table.buckets[i], &safe);

    const size_t cost = readers.steps * price;
    if (cost > domain->scan_bytes)
        shared_sub(&retired->unscanned_bytes, (intptr_t)(cost - domain->scan_bytes));
    if (held)
        blocks_push(&retired->list, held, blocks_last(held));
    clq_blocks_recycle(safe);
}
