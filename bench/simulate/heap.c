/*
 * Like a malloc with an arena for each thread: blocks share no cache line, and a freed one goes
 * back to the core that allocated it, in whatever caches it is.
 */
#include "bench/simulate/heap.h"

#include "bench/simulate/cores.h"
#include "bench/simulate/fail.h"
#include "bench/simulate/machine.h"

#include <sys/mman.h>

enum { CALL_COST = 15 * NS, LEAST_ALIGNMENT = 16, BINS = 64 };

/* Just before each block. The machine does not see it. */
struct header {
    struct header *next_free;
    uint32_t size;
    uint32_t core;
};

static struct header *free_lists[MOST_CORES][BINS];
static uintptr_t unused = HEAP_START;
static unsigned blocks_made;

void *heap_map(void *place, size_t bytes)
{
    void *memory = mmap(place, bytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(memory != MAP_FAILED && (!place || memory == place), "cannot map memory");
    return memory;
}

void heap_init(void)
{
    heap_map((void *)HEAP_START, HEAP_BYTES);
}

static struct header **free_list_of(unsigned core, size_t size)
{
    return &free_lists[core][__builtin_clzll(size | 1)];
}

static uintptr_t round_up(uintptr_t address, size_t alignment)
{
    return address + -address % alignment;
}

void *heap_aligned_alloc(size_t alignment, size_t size)
{
    running.clock += CALL_COST;
    struct header **link = free_list_of(running.core, size);
    for (struct header *header; (header = *link); link = &header->next_free) {
        if (header->size == size && (uintptr_t)(header + 1) % alignment == 0) {
            *link = header->next_free;
            return header + 1;
        }
    }
    /* As with malloc, blocks begin at every possible place in a line. */
    const size_t skew = (size_t)blocks_made++ * LEAST_ALIGNMENT % LINE_BYTES;
    const uintptr_t block = round_up(unused + sizeof(struct header) + skew, alignment);
    unused = round_up(block + size, LINE_BYTES);
    require(unused - HEAP_START <= HEAP_BYTES, "the simulated heap is full");
    ((struct header *)block)[-1] = (struct header){NULL, (uint32_t)size, running.core};
    return (void *)block;
}

void *heap_malloc(size_t size)
{
    return heap_aligned_alloc(LEAST_ALIGNMENT, size);
}

void heap_free(void *block)
{
    if (!block)
        return;
    running.clock += CALL_COST;
    struct header *header = (struct header *)block - 1;
    struct header **list = free_list_of(header->core, header->size);
    header->next_free = *list;
    *list = header;
}
