/*
 * The atomics layer of the scheduled build: every access is a step of the simulated machine. All of
 * the library includes this header, so the C library is replaced from here too.
 */
#ifndef CLQ_ATOMICS_H
#define CLQ_ATOMICS_H

#include "platform/cpu.h"
#include "tests/schedule/memory.h"
#include "tests/schedule/shim/libc.h"
#include "tests/schedule/weak/plain.h"

#include <stdatomic.h>
#include <string.h>

/* The comma takes _Atomic off the type. */
#define AS_VALUE_OF(word, bits) ((__typeof__((void)0, *(word)))(bits))
/* NOLINTNEXTLINE(bugprone-sizeof-expression): some words are pointers. */
#define WORD(pointer) ((struct word){(char *)(pointer), sizeof *(pointer)})

/* The library has no weaker read-modify-writes. A planted fault can name an order with these. */
#define shared_update_as(word, operation, operand, order)                                          \
    __extension__({                                                                                \
        AS_VALUE_OF(word, memory_update(WORD(word), operation, (uintptr_t)(operand),               \
                                        memory_order_##order));                                    \
    })
#define shared_cas_as(word, expected, value, order)                                                \
    memory_cas(WORD(word), expected, (uintptr_t)(value), memory_order_##order)
#define counted_cas_as(cell, old, fresh, order)                                                    \
    memory_cas_pair(cell, old, fresh, memory_order_##order)

#define shared_load(word, order) AS_VALUE_OF(word, memory_load(WORD(word), memory_order_##order))
#define shared_store(word, value, order)                                                           \
    memory_store(WORD(word), (uintptr_t)(value), memory_order_##order)
#define shared_exchange(word, value) shared_update_as(word, OP_EXCHANGE, value, seq_cst)
#define shared_cas(word, expected, value) shared_cas_as(word, expected, value, seq_cst)
#define shared_add(word, value) shared_update_as(word, OP_ADD, value, seq_cst)
#define shared_sub(word, value) shared_update_as(word, OP_SUB, value, seq_cst)
#define shared_or(word, bits) shared_update_as(word, OP_OR, bits, seq_cst)
#define shared_and(word, bits) shared_update_as(word, OP_AND, bits, seq_cst)

#define memset plain_memset
#define memcpy plain_memmove
#define memmove plain_memmove

#define HAVE_COUNTED_CAS 1
#define cpu_has_counted_cas() true
#define counted_cas(cell, old, fresh) counted_cas_as(cell, old, fresh, seq_cst)
#define counted_store_count(counted, value) shared_store(&(counted)->count, value, release)
#define counted_store_ptr(counted, value) shared_store(&(counted)->cell.ptr, value, release)

#endif
