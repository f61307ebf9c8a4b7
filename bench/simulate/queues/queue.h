/* The queues that can be simulated. */
#ifndef SIMULATE_QUEUE_H
#define SIMULATE_QUEUE_H

struct queue_type {
    void *(*create)(const char *name);
    void (*offer)(void *queue, void *item);
    void *(*poll)(void *queue); /* NULL if it is empty */
};

extern const struct queue_type libclq_queue;
extern const struct queue_type fetch_and_add_queue;
extern const struct queue_type michael_scott_queue;

#endif
