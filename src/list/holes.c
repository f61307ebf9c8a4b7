#include "src/list/holes.h"

/* The holes of the nodes that were unlinked from between two neighbours. */
static uintptr_t holes_between(bool counted, const struct node_ref *ref,
                               const struct node_ref *next)
{
    if (next->base == ref_end(ref))
        return 0;
    size_t used = clq_node_find_seal(counted, ref->node, 0, ref->capacity);
    return (ref_rank(next) - ref_rank(ref) - used) * ONE_HOLE;
}

/* While the head is unchanged, both nodes are in the list, and holes_passed changes only here. */
void clq_holes_pass(struct guard guard, struct pointer head, struct node_ref ref,
                    struct node *successor)
{
    const bool counted = guard.backend->counted;
    struct list *list = guard.list;
    guard_protect(guard, HOLD_TAIL_NEXT, successor);
    if (!end_unchanged(counted, &list->head, head))
        return;
    struct node_ref next = ref_to(successor, 0);
    uintptr_t between = holes_between(counted, &ref, &next);

    uintptr_t passed;
    uintptr_t cell;
    do {
        passed = shared_load(&list->holes_passed, seq_cst);
        cell = holes_load(counted, &ref);
        if (!end_unchanged(counted, &list->head, head))
            return;
        if (!(cell & HOLES_FROZEN) &&
            holes_cas(counted, &ref, cell, (passed + cell + between) | HOLES_FROZEN))
            cell = (passed + cell + between) | HOLES_FROZEN;
    } while (!(cell & HOLES_FROZEN));
    if (passed != cell - HOLES_FROZEN)
        shared_cas(&list->holes_passed, &passed, cell - HOLES_FROZEN);
}
