#ifndef CLQ_BACKENDS_H
#define CLQ_BACKENDS_H

#include "src/queue.h"

/* A backend, with the copies of offer and poll that were compiled for it. */
struct engine {
    const struct backend *backend;
    clq_status (*offer)(clq_queue *q, void *item);
    void *(*poll)(clq_queue *q);
};

/* Finds the engine for *id, first replacing CLQ_BACKEND_DEFAULT with what it stands for. */
clq_status clq_engine_choose(clq_backend *id, struct engine *engine);

#endif
