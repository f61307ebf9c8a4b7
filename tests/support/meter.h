/* An allocator that counts, checks its caller's promises, spoils what is released, and can fail. */
#ifndef TESTS_METER_H
#define TESTS_METER_H

#include <clq/clq.h>
#include <stdatomic.h>

#define KIB ((size_t)1024)
#define MIB (1024 * KIB)

/* Starts zeroed. Set the hooks only while no other thread can be using it. */
struct meter {
    atomic_size_t bytes; /* held now */
    atomic_size_t peak_bytes;
    atomic_size_t requests;
    atomic_size_t releases;
    atomic_size_t refusals;
    atomic_size_t refuse_from; /* the requests with numbers in this range fail */
    atomic_size_t refuse_until;
    void (*on_allocate)(void *context);
    void (*on_release)(void *context);
    void *hook_context;
};

clq_allocator meter_allocator(struct meter *meter);

/* Grants `granted` more requests, refuses the `refused` that follow, then grants again. */
void meter_refuse(struct meter *meter, size_t granted, size_t refused);
void meter_refuse_all(struct meter *meter);
void meter_refuse_none(struct meter *meter);

/* The bytes that the whole process holds from glibc's malloc: 0 if another has its place. */
size_t heap_bytes(void);

#endif
