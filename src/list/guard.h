/* A guard: one thread's permission to read one list's nodes, as reclaim/backend.h defines it. */
#ifndef CLQ_GUARD_H
#define CLQ_GUARD_H

#include "src/list/list.h"

struct guard {
    struct list *list;
    void *token;
    bool counted; /* the backend's, here so that the compiler can know it */
};

/* What a guard's holds are for. Each end has its own, so that neither disturbs the other's. */
enum hold { HOLD_HEAD, HOLD_HEAD_NEXT, HOLD_TAIL, HOLD_TAIL_NEXT };

/*
 * Calls an inline function whose first parameter is `counted`. The compiler makes one copy of it
 * for plain cells and one for counted ones, and neither then asks which it is for.
 */
#define FOR_ITS_CELLS(list, function, ...)                                                         \
    ((list)->backend->counted ? function(true, __VA_ARGS__) : function(false, __VA_ARGS__))

/* The reader has joined the list's domain, and is in no other guard. */
ALWAYS_INLINE struct guard guard_enter(bool counted, struct list *list, struct reader *reader)
{
    const bool has_own = !counted && UNLIKELY(list->backend->enter);
    return (struct guard){list, has_own ? list->backend->enter(&list->domain) : reader, counted};
}

ALWAYS_INLINE void guard_leave(struct guard guard)
{
    if (!guard.counted && UNLIKELY(guard.list->backend->leave))
        guard.list->backend->leave(&guard.list->domain, guard.token);
}

/* A hazard that is published already has been visible all along, and needs no fence. */
ALWAYS_INLINE void guard_protect(struct guard guard, enum hold hold, void *node)
{
    const struct backend *backend = guard.list->backend;
    if (guard.counted || (backend->scans_hazards && reader_holds(guard.token, hold, node)))
        return;
    if (backend->protect)
        backend->protect(&guard.list->domain, guard.token, hold, node);
    else
        reader_publish(guard.token, hold, node);
}

ALWAYS_INLINE void guard_retire(struct guard guard, void *node)
{
    guard.list->backend->retire(&guard.list->domain, guard.token, node);
}

#endif
