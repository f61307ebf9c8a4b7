/*
 * The atomics layer of the scheduled build: every access is a step of the simulated machine. All of
 * the library includes this header, so the tunables and the C library are replaced from here too.
 */
#ifndef CLQ_ATOMICS_H
#define CLQ_ATOMICS_H

#include "platform/cpu.h"
#include "tests/schedule/memory.h"
#include "tests/schedule/shim/libc.h"
#include "tests/schedule/shim/tunables.h"

#include <stdatomic.h>

/* The comma takes _Atomic off the type. */
#define AS_VALUE_OF(word, bits) ((__typeof__((void)0, *(word)))(bits))
/* NOLINTNEXTLINE(bugprone-sizeof-expression): some words are pointers. */
#define WORD(pointer) ((struct word){(char *)(pointer), sizeof *(pointer)})
#define UPDATE(word, how, operand)                                                                 \
    __extension__({ AS_VALUE_OF(word, memory_update(WORD(word), how, (uintptr_t)(operand))); })

#define shared_load(word, order) AS_VALUE_OF(word, memory_load(WORD(word)))
#define shared_store(word, value, order)                                                           \
    memory_store(WORD(word), (uintptr_t)(value), memory_order_##order)
#define shared_exchange(word, value) UPDATE(word, UPDATE_EXCHANGE, value)
#define shared_cas(word, expected, value) memory_cas(WORD(word), expected, (uintptr_t)(value))
#define shared_add(word, value) UPDATE(word, UPDATE_ADD, value)
#define shared_sub(word, value) UPDATE(word, UPDATE_SUB, value)
#define shared_or(word, bits) UPDATE(word, UPDATE_OR, bits)
#define shared_and(word, bits) UPDATE(word, UPDATE_AND, bits)

#define HAVE_COUNTED_CAS 1
#define cpu_has_counted_cas() true
#define counted_cas memory_cas_pair
#define counted_store_count(counted, value) shared_store(&(counted)->count, value, release)
#define counted_store_ptr(counted, value) shared_store(&(counted)->cell.ptr, value, release)

#define cpu_relax() ((void)0)
#define cpu_ticks() UINT64_C(0)
#define thread_yield kernel_yield

#endif
