/*
 * Cells: shared pointers that carry a count where the backend reuses memory under its readers, and
 * are one plain word where it does not. `counted` says which; callers on a hot path pass a
 * constant.
 *
 * Every load here is sequentially consistent, as every CAS is. That costs nothing on x86 and no
 * more than an acquire on aarch64, and lets the arguments elsewhere speak of one order of events.
 */
#ifndef CLQ_CELL_H
#define CLQ_CELL_H

#include "platform/atomics.h"
#include "platform/tuning.h"

#include <string.h>

ALWAYS_INLINE size_t cell_size(bool counted)
{
    return counted ? sizeof(struct counted_cell) : sizeof(struct cell);
}

ALWAYS_INLINE struct counted_cell *cell_widen(struct cell *cell)
{
    return (struct counted_cell *)cell;
}

ALWAYS_INLINE void *cell_ptr(struct cell *cell)
{
    return shared_load(&cell->ptr, seq_cst);
}

ALWAYS_INLINE uintptr_t cell_count(struct cell *cell)
{
    return shared_load(&cell_widen(cell)->count, seq_cst);
}

/* Whether a cell that only cell_swing changes has stayed as it was seen. */
ALWAYS_INLINE bool cell_unchanged(bool counted, struct cell *cell, struct pointer seen)
{
    return counted ? cell_count(cell) == seen.count : cell_ptr(cell) == seen.ptr;
}

/* Both halves as they were at one instant. A double-width load would be a locked write. */
ALWAYS_INLINE struct pointer cell_load(bool counted, struct cell *cell)
{
    struct pointer seen;
    do {
        seen.count = counted ? cell_count(cell) : 0;
        seen.ptr = cell_ptr(cell);
    } while (counted && UNLIKELY(!cell_unchanged(counted, cell, seen)));
    return seen;
}

ALWAYS_INLINE bool cell_cas(bool counted, struct cell *cell, struct pointer old,
                            struct pointer fresh)
{
    if (counted)
        return counted_cas(cell_widen(cell), old, fresh);
    void *expected = old.ptr;
    return shared_cas(&cell->ptr, &expected, fresh.ptr);
}

/* Michael and Scott's CAS, which adds one to the count. */
ALWAYS_INLINE bool cell_swing(bool counted, struct cell *cell, struct pointer seen, void *ptr)
{
    return cell_cas(counted, cell, seen, (struct pointer){ptr, seen.count + 1});
}

/* Sets a cell that no CAS can land on. The CAS that makes it reachable publishes it. */
ALWAYS_INLINE void cell_store(bool counted, struct cell *cell, void *ptr)
{
    if (counted)
        counted_store_ptr(cell_widen(cell), ptr);
    else
        shared_store(&cell->ptr, ptr, relaxed);
}

/* The same, with NULL, for a row of cells. Those without counts have no readers at all by then. */
ALWAYS_INLINE void cells_clear(bool counted, struct cell *first, size_t count)
{
    if (!counted)
        memset(first, 0, count * sizeof *first);
    for (size_t i = 0; counted && i < count; i++)
        counted_store_ptr(cell_widen(first) + i, NULL);
}

#endif
