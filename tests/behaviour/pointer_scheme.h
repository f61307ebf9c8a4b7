/*
 * A reclamation scheme that works by pointer, for tests only. It uses a lock, frees each node at
 * the first instant that the contract allows, and checks the queue's side of that contract.
 */
#ifndef TESTS_POINTER_SCHEME_H
#define TESTS_POINTER_SCHEME_H

#include <clq/reclaim.h>
#include <pthread.h>

/* Starts as POINTER_SCHEME_INIT, and serves one queue at a time. */
struct pointer_scheme {
    pthread_mutex_t lock;
    struct pointer_guard *guards;
    clq_node *waiting;  /* retired, but protected */
    size_t protections; /* one for each step to a node */
    size_t retired;
    size_t detached;
};

#define POINTER_SCHEME_INIT                                                                        \
    {                                                                                              \
        .lock = PTHREAD_MUTEX_INITIALIZER                                                          \
    }

/* It has neither attach nor collect. */
clq_reclaimer pointer_scheme_table(struct pointer_scheme *scheme);

#endif
