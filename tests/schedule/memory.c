#include "tests/schedule/memory.h"

#include "tests/schedule/buffers.h"
#include "tests/schedule/choice.h"
#include "tests/schedule/heap.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"
#include "tests/schedule/weak/sync.h"
#include "tests/schedule/weak/writes.h"

#define CALLER __builtin_return_address(0)

enum effect { READS, WRITES, FENCES };

static void begin_access(struct word word, enum effect effect, const void *code)
{
    scheduler_next_word_is(word.address);
    scheduler_step_on(effect == FENCES && !memory_is_weak ? NULL : word.address, effect != READS);
    choices_note_access((struct footprint){word.address, this_thread, effect != READS});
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

static uintptr_t update_strongly(const struct access *access)
{
    buffers_fence();
    uintptr_t old = buffers_read(access->word);
    if (access_writes(access, old))
        word_write(access->word, access_result(access, old));
    return old;
}

static uintptr_t update(const char *name, const struct access *access)
{
    begin_access(access->word, FENCES, access->code);
    uintptr_t old = learn(name, memory_is_weak ? writes_perform(access) : update_strongly(access));
    if (tracing && access_writes(access, old))
        trace_value("writes", access_result(access, old));
    return old;
}

uintptr_t memory_load(struct word word, memory_order order)
{
    begin_access(word, READS, CALLER);
    if (memory_is_weak)
        return learn("loads", writes_perform(&(struct access){word, OP_LOAD, order, 0, 0, CALLER}));
    return learn("loads", buffers_read(word));
}

void memory_store(struct word word, uintptr_t value, memory_order order)
{
    begin_access(word, order == memory_order_seq_cst ? FENCES : WRITES, CALLER);
    if (tracing)
        trace_value("stores", value);
    if (memory_is_weak) {
        writes_perform(&(struct access){word, OP_STORE, order, value, 0, CALLER});
        return;
    }
    buffers_write(word, value);
    if (order == memory_order_seq_cst)
        buffers_fence();
}

uintptr_t memory_update(struct word word, enum operation operation, uintptr_t operand,
                        memory_order order)
{
    return update("updates", &(struct access){word, operation, order, operand, 0, CALLER});
}

bool memory_cas(struct word word, void *expected, uintptr_t fresh, memory_order order)
{
    struct word private = {expected, word.size};
    struct access access = {word, OP_CAS, order, fresh, word_read(private), CALLER};
    uintptr_t old = update("CAS finds", &access);
    if (old != access.expected)
        word_assign(private, old);
    return old == access.expected;
}

/* C11 has no such access. It is one event on two words, which never attaches to an old write. */
bool memory_cas_pair(struct counted_cell *cell, struct pointer old, struct pointer fresh,
                     memory_order order)
{
    struct word ptr = {(char *)&cell->cell.ptr, sizeof cell->cell.ptr};
    struct word count = {(char *)&cell->count, sizeof cell->count};
    begin_access(ptr, FENCES, CALLER);
    choices_widen_step();
    choices_note_access((struct footprint){count.address, this_thread, true});
    buffers_fence();
    bool equal = learn("CAS finds", buffers_read(ptr)) == (uintptr_t)old.ptr;
    equal &= learn("counted", buffers_read(count)) == old.count;
    if (equal && tracing) {
        trace_value("writes", (uintptr_t)fresh.ptr);
        trace_value("counted", fresh.count);
    }
    if (memory_is_weak) {
        enum operation operation = equal ? OP_EXCHANGE : OP_LOAD;
        const struct access halves[] = {{ptr, operation, order, (uintptr_t)fresh.ptr, 0, CALLER},
                                        {count, operation, order, fresh.count, 0, CALLER}};
        writes_perform_on_newest(halves, 2);
    } else if (equal) {
        word_write(ptr, (uintptr_t)fresh.ptr);
        word_write(count, fresh.count);
    }
    return equal;
}

uintptr_t memory_read_for_kernel(struct word word)
{
    if (!memory_is_weak)
        return buffers_read(word);
    choices_note_access((struct footprint){word.address, this_thread, false});
    writes_perform_on_newest(&(struct access){word, OP_LOAD, memory_order_relaxed, 0, 0, NULL}, 1);
    return word_read(word);
}
