#ifndef CLQ_BACKENDS_H
#define CLQ_BACKENDS_H

#include "src/ends/poll.h"

/* A backend, with its copy of the calls whose speed matters. Each takes a checked-out handle. */
struct engine {
    const struct backend *backend;
    clq_status (*offer)(struct ends *ends, struct handle *handle, void *item);
    clq_status (*offer_all)(struct ends *ends, struct handle *handle, void *const *items,
                            size_t count);
    struct polled (*poll)(struct ends *ends, struct handle *handle);
    bool (*remove)(struct ends *ends, struct handle *handle, const void *item, size_t *room_made);
};

/* Finds the engine for *id, first replacing CLQ_BACKEND_DEFAULT with what it stands for. */
clq_status clq_engine_choose(clq_backend *id, const struct engine **engine);

#endif
