/* The atomics layer's operations, and the C library's allocator, on the simulated machine. */
#ifndef SIMULATE_ACCESSES_H
#define SIMULATE_ACCESSES_H

#include "bench/simulate/heap.h"
#include "bench/simulate/machine.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define malloc heap_malloc
#define aligned_alloc heap_aligned_alloc
#define free heap_free
#define memset machine_memset

#define CHARGED(access, word) ((__typeof__(&*(word)))access(word))

/* As on x86, a sequentially consistent store costs what an exchange does. */
#define machine_store_relaxed machine_store
#define machine_store_release machine_store
#define machine_store_seq_cst machine_update

#define shared_load(word, order) atomic_load(CHARGED(machine_load, word))
#define shared_store(word, value, order)                                                           \
    atomic_store_explicit(CHARGED(machine_store_##order, word), value, memory_order_relaxed)
#define shared_exchange(word, value) atomic_exchange(CHARGED(machine_update, word), value)
#define shared_cas(word, expected, value)                                                          \
    atomic_compare_exchange_strong(CHARGED(machine_update, word), expected, value)
#define shared_add(word, value) atomic_fetch_add(CHARGED(machine_update, word), value)
#define shared_sub(word, value) atomic_fetch_sub(CHARGED(machine_update, word), value)
#define shared_or(word, bits) atomic_fetch_or(CHARGED(machine_update, word), bits)
#define shared_and(word, bits) atomic_fetch_and(CHARGED(machine_update, word), bits)

#define HAVE_COUNTED_CAS 1
#define cpu_has_counted_cas() true
#define counted_store_count(counted, value) shared_store(&(counted)->count, value, release)
#define counted_store_ptr(counted, value) shared_store(&(counted)->cell.ptr, value, release)
#define counted_cas(counted, old, fresh)                                                           \
    __extension__({                                                                                \
        const struct pointer values[] = {old, fresh};                                              \
        void *pair = machine_update(counted);                                                      \
        memcmp(pair, &values[0], sizeof *values) == 0 && memcpy(pair, &values[1], sizeof *values); \
    })

#endif
