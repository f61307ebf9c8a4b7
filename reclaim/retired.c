/*
 * A scan allocates nothing, and is near linear however many blocks and hazards there are. A Bloom
 * filter of the hazards clears most blocks at once. The rest are linked into a digital search tree,
 * in which each hazard is then looked up.
 */
#include "reclaim/retired.h"

struct hazard_iterator {
    struct record_iterator records;
    struct reader *reader;
    unsigned holds_left;
};

/* NULL at the end. */
static struct block *next_hazard(struct hazard_iterator *iterator)
{
    for (;;) {
        while (iterator->holds_left > 0) {
            unsigned hold = --iterator->holds_left;
            /* Partners: whatever published the hazard, and the store in reader_drop. */
            struct block *block = shared_load(&iterator->reader->hazards[hold], seq_cst);
            if (block)
                return block;
        }
        iterator->reader = (struct reader *)clq_record_next(&iterator->records);
        if (!iterator->reader)
            return NULL;
        iterator->holds_left = READER_HOLDS;
    }
}

/* One to one, and best in its high bits. */
static uint64_t hash_of(const struct block *block)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15U;
    return (uintptr_t)block * golden_ratio;
}

struct filter {
    uint64_t words[8];
};

static uint64_t *filter_word(struct filter *filter, const struct block *block)
{
    return &filter->words[hash_of(block) >> 61];
}

static uint64_t filter_bit(const struct block *block)
{
    return UINT64_C(1) << (hash_of(block) >> 55) % 64;
}

/* The link that leads to a block, or the empty one where it would go. */
static struct block **tree_find(struct block **link, const struct block *block)
{
    for (uint64_t path = hash_of(block); *link && *link != block; path <<= 1)
        link = &(*link)->children[path >> 63];
    return link;
}

/* Takes out the block that a link leads to. Any leaf below it can take its place. */
static struct block *tree_remove(struct block **link)
{
    struct block *block = *link;
    struct block **leaf = link;
    while ((*leaf)->children[0] || (*leaf)->children[1])
        leaf = &(*leaf)->children[!(*leaf)->children[0]];
    struct block *heir = *leaf;
    *leaf = NULL;
    if (heir != block) {
        heir->children[0] = block->children[0];
        heir->children[1] = block->children[1];
        *link = heir;
    }
    return block;
}

static void list_push(struct block **list, struct block *block)
{
    block->next = *list;
    *list = block;
}

/* Moves the blocks that no hazard can name to *safe, and returns a tree of the others. */
static struct block *sift(struct hazard_iterator *hazards, struct block *list, struct block **safe)
{
    struct filter filter = {0};
    for (struct block *block; (block = next_hazard(hazards));)
        *filter_word(&filter, block) |= filter_bit(block);

    struct block *tree = NULL;
    for (struct block *block; (block = list);) {
        list = block->next;
        if (LIKELY(!(*filter_word(&filter, block) & filter_bit(block)))) {
            list_push(safe, block);
        } else {
            block->children[0] = block->children[1] = NULL;
            *tree_find(&tree, block) = block;
        }
    }
    return tree;
}

void clq_retired_scan(struct domain *domain, struct retired *retired, struct block *list)
{
    if (!list)
        return;
    const struct hazard_iterator start = {.records = domain_readers(domain)};
    struct hazard_iterator hazards = start;
    const size_t price = BYTES_PER_READER(list->size_class->block_size);
    struct block *safe = NULL;
    struct block *tree = sift(&hazards, list, &safe);
    size_t cost = hazards.records.steps * price;

    struct block *held = NULL;
    hazards = start;
    for (struct block *block; tree && (block = next_hazard(&hazards));) {
        struct block **link = tree_find(&tree, block);
        if (*link)
            list_push(&held, tree_remove(link));
    }
    while (tree)
        list_push(&safe, tree_remove(&tree));

    if (cost > domain->scan_bytes)
        shared_sub(&retired->unscanned_bytes, (intptr_t)(cost - domain->scan_bytes));
    if (held)
        blocks_push(&retired->list, held, blocks_last(held));
    clq_blocks_recycle(safe);
}
