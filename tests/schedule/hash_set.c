#include "tests/schedule/hash_set.h"

#include "tests/history/stage.h"

#include <assert.h>
#include <stdlib.h>

enum { RANKS = 8, FIRST_CAPACITY = 1024 };

static uint64_t *slot_for(const struct hash_set *set, uint64_t entry)
{
    size_t i = entry / RANKS;
    for (;; i++) {
        uint64_t *slot = &set->slots[i & (set->capacity - 1)];
        if (!*slot || *slot / RANKS == entry / RANKS)
            return slot;
    }
}

static void grow(struct hash_set *set)
{
    struct hash_set old = *set;
    set->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    set->slots = calloc(set->capacity, sizeof *set->slots);
    if (!set->slots)
        stage_fail("simulator", "no memory for %zu states", set->count);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i])
            *slot_for(set, old.slots[i]) = old.slots[i];
    free(old.slots);
}

bool hash_set_raise(struct hash_set *set, uint64_t hash, unsigned rank)
{
    assert(rank < RANKS);
    if (set->count >= set->capacity / 2)
        grow(set);
    uint64_t entry = hash - hash % RANKS + rank;
    uint64_t *slot = slot_for(set, entry);
    if (*slot >= entry)
        return false;
    set->count += !*slot;
    *slot = entry;
    return true;
}

void hash_set_clear(struct hash_set *set)
{
    free(set->slots);
    *set = (struct hash_set){0};
}
