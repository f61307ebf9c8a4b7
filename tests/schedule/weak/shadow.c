#include "tests/schedule/weak/shadow.h"

#include "tests/history/stage.h"

#include <stdalign.h>

enum { SLOTS = 1 << 16, MOST_UNITS = SLOTS / 2, POOL_BYTES = 1 << 23, POOL_ALIGNMENT = 16 };

/* An open-addressed table of indices into `units`, of which the first is never used. */
static uint16_t slots[SLOTS];
static struct shadow units[MOST_UNITS];
static uint16_t slot_of_unit[MOST_UNITS];
static uint16_t last_unit;

static alignas(POOL_ALIGNMENT) char pool[POOL_BYTES];
static size_t pool_used;

void shadow_reset(void)
{
    for (; last_unit > 0; last_unit--)
        slots[slot_of_unit[last_unit]] = 0;
    pool_used = 0;
}

struct shadow *shadow_of(const void *address)
{
    /* Runs of neighbours would be long to probe through, so they are set a little apart. */
    const unsigned stride = 5;
    uintptr_t unit = (uintptr_t)address / UNIT;
    uint16_t slot = (uint16_t)(unit * stride);
    for (; slots[slot]; slot++)
        if (units[slots[slot]].unit == unit)
            return &units[slots[slot]];
    if (++last_unit == MOST_UNITS)
        stage_fail("simulator", "the schedule touches too much memory");
    slots[slot] = last_unit;
    slot_of_unit[last_unit] = slot;
    units[last_unit] = (struct shadow){.unit = unit};
    return &units[last_unit];
}

void *shadow_allocate(size_t size)
{
    void *memory = &pool[pool_used];
    pool_used += size + -size % POOL_ALIGNMENT;
    if (pool_used > POOL_BYTES)
        stage_fail("simulator", "the schedule makes too many accesses");
    return memory;
}
