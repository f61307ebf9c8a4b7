/*
 * Counting holes, so that positions can tell how many items there are.
 *
 * The holes ahead of the head node are holes_made, less holes_passed, less that node's own. Each
 * hole is counted in its node first and in holes_made second, so a thread that stops half-way only
 * makes the queue look one item fuller.
 *
 * A node's CELL_HOLES is its count of holes, doubled. As the node leaves at the head, the cell is
 * frozen: it gets its low bit set, above which is what holes_passed is to become. Any thread can do
 * that, with the same result, and none has to while there are no holes about. A hole that comes too
 * late for its node's count is not counted at all.
 */
#ifndef CLQ_HOLES_H
#define CLQ_HOLES_H

#include "src/list/tickets.h"

/* The list's two totals are in the same units, and all wrap together. */
enum { HOLES_FROZEN = 1, ONE_HOLE = 2 };

ALWAYS_INLINE uintptr_t holes_load(bool counted, const struct node_ref *ref)
{
    return (uintptr_t)cell_ptr(node_cell(counted, ref->node, CELL_HOLES));
}

ALWAYS_INLINE bool holes_cas(bool counted, const struct node_ref *ref, uintptr_t old,
                             uintptr_t fresh)
{
    return cell_cas(counted, node_cell(counted, ref->node, CELL_HOLES),
                    (struct pointer){(void *)old, ref->life},
                    (struct pointer){(void *)fresh, ref->life});
}

/* Whether this node or any later one may have holes. */
ALWAYS_INLINE bool holes_are_about(struct list *list, const struct node_ref *ref)
{
    /* Partner: the CAS in slot_make_hole. */
    return UNLIKELY(shared_load(&list->holes_end, seq_cst) > ref->base);
}

ALWAYS_INLINE bool ref_is_all_holes(bool counted, const struct node_ref *ref)
{
    uintptr_t cell = holes_load(counted, ref);
    size_t holes = cell / ONE_HOLE;
    if (LIKELY(holes == 0) || cell & HOLES_FROZEN)
        return false;
    return holes >= ref->capacity || slot_load(counted, ref, holes) == SLOT_SEAL;
}

/* Turns an item, or an empty slot that is spoken for, into a hole. False if it is gone. */
ALWAYS_INLINE bool slot_make_hole(bool counted, struct list *list, const struct node_ref *ref,
                                  size_t index, void *value)
{
    /* This comes before the look at `polls`, so whoever later finds the slot gone sees it. */
    uint64_t holes_end = shared_load(&list->holes_end, seq_cst);
    while (holes_end < ref_end(ref) && !shared_cas(&list->holes_end, &holes_end, ref_end(ref)))
        continue;
    if (skip_gone(counted, ref, index) != index ||
        !slot_cas(counted, ref, index, value, hole_mark(1))) /* linearization point */
        return false;

    for (uintptr_t cell;
         !((cell = holes_load(counted, ref)) & HOLES_FROZEN) && ref_is_current(counted, ref);) {
        if (holes_cas(counted, ref, cell, cell + ONE_HOLE)) {
            shared_add(&list->holes_made, ONE_HOLE);
            break;
        }
    }
    return true;
}

/* Comes before the head, which was seen at a marked node, is swung to that node's successor. */
void clq_holes_pass(struct guard guard, struct pointer head, struct node_ref ref,
                    struct node *successor);

#endif
