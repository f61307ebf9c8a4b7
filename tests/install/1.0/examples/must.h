/* What the examples share: helpers that end the program, with a message, when a call fails. */
#ifndef MUST_H
#define MUST_H

#include <clq/clq.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* _Exit, because several threads may fail at once, and exit must not be called twice. */
static inline _Noreturn void die(const char *subject, const char *cause)
{
    fprintf(stderr, "%s: %s\n", subject, cause);
    _Exit(EXIT_FAILURE);
}

static inline void must(clq_status status)
{
    if (status != CLQ_OK)
        die("libclq", clq_strerror(status));
}

static inline void *must_allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        die("malloc", "out of memory");
    return block;
}

/* Waits for the next item. NULL once the queue is closed and drained. */
static inline void *take_until_closed(clq_queue *q)
{
    void *item;
    clq_status status = clq_take(q, &item, CLQ_FOREVER);
    if (status != CLQ_ERR_CLOSED)
        must(status);
    return item;
}

static inline void start_threads(pthread_t *threads, int count, void *(*run)(void *), void *context)
{
    for (int i = 0; i < count; i++) {
        int error = pthread_create(&threads[i], NULL, run, context);
        if (error != 0)
            die("pthread_create", strerror(error));
    }
}

static inline void join_threads(const pthread_t *threads, int count)
{
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

#endif
