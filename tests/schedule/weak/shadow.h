/* What weak memory knows about each aligned unit of eight bytes, until the schedule ends. */
#ifndef SCHEDULE_WEAK_SHADOW_H
#define SCHEDULE_WEAK_SHADOW_H

#include <stddef.h>
#include <stdint.h>

enum { UNIT = 8 };

struct shadow {
    uintptr_t unit;           /* its address, divided by its size */
    struct touch *touches;    /* races.c */
    struct writes *words;     /* writes.c */
    struct channel *channels; /* sync.c */
};

void shadow_reset(void);

/* The shadow of the unit that an address is in. It starts with empty lists. */
struct shadow *shadow_of(const void *address);

/* Room for what those lists hold. It is not zeroed. */
void *shadow_allocate(size_t size);

/* A bit for each byte of its unit that a range covers. It may go on into later units. */
static inline uint8_t unit_bytes(const void *start, size_t size)
{
    return (uint8_t)((size < UNIT ? (1U << size) - 1 : UINT8_MAX) << (uintptr_t)start % UNIT);
}

#endif
