#include "tests/schedule/memory.h"

#include "tests/schedule/buffers.h"
#include "tests/schedule/heap.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"

static void begin_access(struct word word, const void *code)
{
    scheduler_step();
    if (tracing)
        trace_access(word.address, code);
    heap_check_access(word.address);
}

static uintptr_t learn(const char *access, uintptr_t value)
{
    scheduler_observe(value);
    if (tracing)
        trace_value(access, value);
    return value;
}

/* Gets a word ready for a read-modify-write, and reads it. */
static uintptr_t read_exclusively(struct word word)
{
    buffers_fence();
    return buffers_read(word);
}

static void write_through(struct word word, uintptr_t value)
{
    if (tracing)
        trace_value("writes", value);
    word_write(word, value);
}

uintptr_t memory_load(struct word word)
{
    begin_access(word, __builtin_return_address(0));
    return learn("loads", buffers_read(word));
}

void memory_store(struct word word, uintptr_t value, memory_order order)
{
    begin_access(word, __builtin_return_address(0));
    if (tracing)
        trace_value("stores", value);
    buffers_write(word, value);
    if (order == memory_order_seq_cst)
        buffers_fence();
}

uintptr_t memory_update(struct word word, enum update how, uintptr_t operand)
{
    begin_access(word, __builtin_return_address(0));
    uintptr_t old = learn("updates", read_exclusively(word));
    const uintptr_t results[] = {
        [UPDATE_EXCHANGE] = operand, [UPDATE_ADD] = old + operand, [UPDATE_SUB] = old - operand,
        [UPDATE_OR] = old | operand, [UPDATE_AND] = old & operand,
    };
    write_through(word, results[how]);
    return old;
}

bool memory_cas(struct word word, void *expected, uintptr_t fresh)
{
    begin_access(word, __builtin_return_address(0));
    struct word private = {expected, word.size};
    uintptr_t old = learn("CAS finds", read_exclusively(word));
    bool equal = old == word_read(private);
    if (equal)
        write_through(word, fresh);
    else
        word_assign(private, old);
    return equal;
}

bool memory_cas_pair(struct counted_cell *cell, struct pointer old, struct pointer fresh)
{
    struct word ptr = {(char *)&cell->cell.ptr, sizeof cell->cell.ptr};
    struct word count = {(char *)&cell->count, sizeof cell->count};
    begin_access(ptr, __builtin_return_address(0));
    bool equal = learn("CAS finds", read_exclusively(ptr)) == (uintptr_t)old.ptr;
    equal &= learn("counted", read_exclusively(count)) == old.count;
    if (equal) {
        write_through(ptr, (uintptr_t)fresh.ptr);
        write_through(count, fresh.count);
    }
    return equal;
}
