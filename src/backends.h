#ifndef CLQ_BACKENDS_H
#define CLQ_BACKENDS_H

#include "src/queue.h"

/* A backend, with its copy of the algorithm. */
struct engine {
    const struct backend *backend;
    struct calls calls;
};

/* Finds the engine for *id, first replacing CLQ_BACKEND_DEFAULT with what it stands for. */
clq_status clq_engine_choose(clq_backend *id, struct engine *engine);

#endif
