/*
 * The simulated machine's allocator, which knows what has become of every block. New and freed
 * memory is filled with bytes that are no valid pointer.
 */
#ifndef SCHEDULE_HEAP_H
#define SCHEDULE_HEAP_H

#include <clq/clq.h>

extern const clq_allocator heap_allocator;

/*
 * Empties the heap. One that recycles hands out the latest freed address at once, which provokes
 * ABA. One that does not catches every access to a freed block.
 */
void heap_reset(bool recycles);

/* aligned_alloc, for the process-wide records that are never freed. */
void *heap_allocate_record(size_t alignment, size_t size);

/* free, for a record or any other block. */
void heap_free(void *start);

void heap_check_access(const void *address);

/* A backend has taken a node over, or has handed one out again. */
void heap_note_retired(void *node);
void heap_note_reused(void *node);

struct heap_census {
    unsigned blocks; /* not freed, and not records */
    unsigned records;
    unsigned garbage; /* nodes retired, and neither freed nor reused */
    unsigned peak_garbage;
};

struct heap_census heap_census(void);

/* The number of the block that an address is in, and the offset there. 0 if it is in none. */
unsigned heap_locate(const void *address, size_t *offset);

#endif
