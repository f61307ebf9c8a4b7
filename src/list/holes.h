/*
 * Counting holes, so that positions can tell how many items there are.
 *
 * The holes ahead of the front are holes_made, less those of the nodes that have left at the head
 * (holes_passed), less those behind the front in the head node (that node's tally).
 *
 * A hole is counted in its node first and in holes_made second. A remover that stalls in between
 * then makes the queue look one item fuller. In the other order, the head could leave the node
 * without that hole in holes_passed, and an offer would take it for room that is not there.
 *
 * A node's CELL_HOLES is its count of holes, doubled. As the node leaves at the head, the cell is
 * frozen: it gets its low bit set, above which is what holes_passed is to become. Any thread can do
 * that, with the same result, and none has to while there are no holes about. A hole that comes too
 * late for its node's count is not counted at all.
 *
 * A tally is an index, and the number of holes below it. A thread at the front adds a hole to the
 * tally before it moves past, so a count can take the tally as it is. Only tickets pass holes
 * unseen: in a node that has given some out, a count reads the slots from the tally's index on, and
 * the ticket holders keep that index near.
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
    /* Partner: the CAS in holes_expect. */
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

/* Comes before there is a hole in a node, or between it and the next. */
ALWAYS_INLINE void holes_expect(struct list *list, const struct node_ref *ref)
{
    uint64_t holes_end = shared_load(&list->holes_end, seq_cst);
    while (holes_end < ref_end(ref) && !shared_cas(&list->holes_end, &holes_end, ref_end(ref)))
        continue;
}

/* Turns an item, or an empty slot that is spoken for, into a hole. False if it is gone. */
ALWAYS_INLINE bool slot_make_hole(bool counted, struct list *list, const struct node_ref *ref,
                                  size_t index, void *value)
{
    /* This comes before the look at `polls`, so whoever later finds the slot gone sees it. */
    holes_expect(list, ref);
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

/* A tally's index is below the capacity, and so fits its half of even a 32-bit word. */
enum { TALLY_INDEX = CLQ_MAX_NODE_CAPACITY };

ALWAYS_INLINE struct cell *tally_cell(bool counted, const struct node_ref *ref)
{
    return node_cell(counted, ref->node, CELL_SLOTS + ref->capacity);
}

/*
 * Brings a node's tally up to `end`, below which the front has left nothing, and returns it. The
 * caller has leapt the slots from `first` on. SIZE_MAX if the tally is beyond `end` already.
 */
size_t clq_holes_tally(bool counted, const struct node_ref *ref, size_t first, size_t end);

/* The same for a count, which has found the front at `index`. */
ALWAYS_INLINE size_t holes_behind(bool counted, const struct node_ref *ref, size_t index)
{
    const uintptr_t tally = index > 0 ? (uintptr_t)cell_ptr(tally_cell(counted, ref)) : 0;
    if (tally / TALLY_INDEX <= index && skip_gone(counted, ref, 0) == 0)
        return tally % TALLY_INDEX;
    const struct node_ref copy = *ref;
    return clq_holes_tally(counted, &copy, index, index);
}

/* The holes of the nodes that are missing between two neighbours. */
uintptr_t clq_holes_between(bool counted, const struct node_ref *ref, const struct node_ref *next);

/* Comes before the head, which was seen at a marked node, is swung to that node's successor. */
void clq_holes_pass(struct guard guard, struct pointer head, struct node_ref ref,
                    struct node *successor);

#endif
