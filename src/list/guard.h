/*
 * A guard: one thread's permission to read one list's nodes, as reclaim/backend.h defines it.
 *
 * The list's inline functions reach the backend only through a guard. Where one is opened with a
 * constant table, the compiler turns them into a copy for that backend alone.
 */
#ifndef CLQ_GUARD_H
#define CLQ_GUARD_H

#include "src/list/list.h"

struct guard {
    const struct backend *backend;
    struct list *list;
    void *token;
};

/* What a guard's holds are for. Each end has its own, so that neither disturbs the other's. */
enum hold { HOLD_HEAD, HOLD_HEAD_NEXT, HOLD_TAIL, HOLD_TAIL_NEXT };

/* The reader has joined the list's domain, and is in no other guard. */
ALWAYS_INLINE struct guard guard_enter(const struct backend *backend, struct list *list,
                                       struct reader *reader)
{
    return (struct guard){backend, list, backend->enter ? backend->enter(&list->domain) : reader};
}

ALWAYS_INLINE void guard_leave(struct guard guard)
{
    if (guard.backend->leave)
        guard.backend->leave(&guard.list->domain, guard.token);
}

ALWAYS_INLINE void guard_protect(struct guard guard, enum hold hold, void *node)
{
    if (guard.backend->protect)
        guard.backend->protect(&guard.list->domain, guard.token, hold, node);
}

ALWAYS_INLINE void guard_retire(struct guard guard, void *node)
{
    guard.backend->retire(&guard.list->domain, guard.token, node);
}

#endif
