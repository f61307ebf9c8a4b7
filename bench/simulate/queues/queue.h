/* The queues that can be simulated. */
#ifndef SIMULATE_QUEUE_H
#define SIMULATE_QUEUE_H

#include <stdbool.h>
#include <stddef.h>

enum { LARGEST_BATCH = 64 };

/* How a workload calls its queue. */
struct usage {
    size_t put;     /* items in one call */
    size_t every;   /* one call in so many has that many, and the others one */
    size_t drain;   /* the most that one call takes */
    size_t limit;   /* 0: none */
    bool is_atomic; /* a batch goes in at one instant */
    bool blocks;
};

struct queue_type {
    void *(*create)(const char *name, struct usage usage);
    /* Each says how many items it has moved, which may be none. */
    size_t (*put)(void *queue, void *const *items, size_t count);
    size_t (*take)(void *queue, void **items, size_t most);
    bool has_batches_and_limits;
};

extern const struct queue_type libclq_queue;
extern const struct queue_type fetch_and_add_queue;
extern const struct queue_type michael_scott_queue;
extern const struct queue_type ring_queue;

#endif
