/* swapcontext makes a system call each time, so contexts only get each fiber on to its stack. */
#undef _FORTIFY_SOURCE /* which forbids a longjmp to another stack */

#include "bench/simulate/cores.h"

#include "bench/simulate/fail.h"

#include <link.h>
#include <setjmp.h>
#include <string.h>
#include <ucontext.h>

enum { STACK_BYTES = 64 * 1024, LOCALS_BYTES = 1024, CORE_BITS = 8 };

static struct fiber {
    jmp_buf resumption;
    void (*body)(void); /* until it starts */
    char locals[LOCALS_BYTES];
    char stack[STACK_BYTES];
} fibers[MOST_CORES];

struct running running;
static unsigned started;
static uint64_t switches;

/* The program's thread-local variables, which are all the library's. */
static struct {
    char *start;
    size_t size;
    char pristine[LOCALS_BYTES];
} locals;

/* ---- The cores that are not running: a binary heap of (clock, core), earliest first ---- */

static int64_t waiting[MOST_CORES + 1];
static unsigned waiting_count;

static int64_t entry_of(unsigned core, int64_t clock)
{
    return clock << CORE_BITS | core;
}

static void note_next_clock(void)
{
    running.next_clock = waiting_count > 0 ? waiting[0] >> CORE_BITS : INT64_MAX;
}

static void waiting_add(int64_t entry)
{
    unsigned at = waiting_count++;
    for (; at > 0 && waiting[(at - 1) / 2] > entry; at = (at - 1) / 2)
        waiting[at] = waiting[(at - 1) / 2];
    waiting[at] = entry;
    waiting[waiting_count] = INT64_MAX;
    note_next_clock();
}

static int64_t waiting_replace_first(int64_t entry)
{
    const int64_t first = waiting[0];
    unsigned at = 0;
    for (unsigned child = 1; child < waiting_count; at = child, child = 2 * at + 1) {
        child += waiting[child + 1] < waiting[child];
        if (entry < waiting[child])
            break;
        waiting[at] = waiting[child];
    }
    waiting[at] = entry;
    note_next_clock();
    return first;
}

static int64_t waiting_take_first(void)
{
    require(waiting_count > 0, "every thread has ended");
    const int64_t last = waiting[--waiting_count];
    if (waiting_count > 0)
        waiting[waiting_count] = INT64_MAX;
    return waiting_replace_first(last);
}

/* ---- Fibers ---- */

static _Noreturn void resume(int64_t entry);

static void fiber_main(void)
{
    void (*body)(void) = fibers[running.core].body;
    fibers[running.core].body = NULL;
    body();
    resume(waiting_take_first());
}

static _Noreturn void fiber_enter(struct fiber *fiber)
{
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = fiber->stack;
    context.uc_stack.ss_size = sizeof fiber->stack;
    makecontext(&context, fiber_main, 0);
    setcontext(&context);
    fail("cannot start a fiber");
}

static _Noreturn void resume(int64_t entry)
{
    running.core = entry & ((1 << CORE_BITS) - 1);
    running.clock = entry >> CORE_BITS;
    struct fiber *fiber = &fibers[running.core];
    memcpy(locals.start, fiber->locals, locals.size);
    if (fiber->body)
        fiber_enter(fiber);
    _longjmp(fiber->resumption, 1);
}

void cores_catch_up(void)
{
    if (running.clock <= running.next_clock)
        return;
    switches++;
    memcpy(fibers[running.core].locals, locals.start, locals.size);
    if (!_setjmp(fibers[running.core].resumption))
        resume(waiting_replace_first(entry_of(running.core, running.clock)));
}

void cores_start(void (*body)(void))
{
    require(started < MOST_CORES, "too many threads");
    fibers[started].body = body;
    memcpy(fibers[started].locals, locals.pristine, locals.size);
    waiting_add(entry_of(started++, running.clock));
}

/* The first object is the program. */
static int find_locals(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    locals.start = object->dlpi_tls_data;
    for (unsigned i = 0; i < object->dlpi_phnum; i++)
        if (object->dlpi_phdr[i].p_type == PT_TLS)
            locals.size = object->dlpi_phdr[i].p_memsz;
    return 1;
}

_Noreturn void cores_run(void (*first)(void))
{
    dl_iterate_phdr(find_locals, NULL);
    require(locals.start && locals.size <= LOCALS_BYTES, "cannot copy the thread-local variables");
    memcpy(locals.pristine, locals.start, locals.size);
    cores_start(first);
    resume(waiting_take_first());
}

void cores_interrupt(int64_t duration)
{
    for (unsigned i = 0; i < waiting_count; i++)
        waiting[i] += entry_of(0, duration);
    note_next_clock();
}

uint64_t cores_switches(void)
{
    return switches;
}
