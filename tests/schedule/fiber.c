/* swapcontext makes a system call each time, so it only gets each fiber on to its stack. */
#undef _FORTIFY_SOURCE /* which forbids a longjmp to another stack */

#include "tests/schedule/fiber.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>
#include <ucontext.h>

static struct {
    jmp_buf origin;
    jmp_buf resumption;
    char stack[256 * 1024];
} fibers[FIBERS];

static void (*fiber_entry)(void);
static ucontext_t creator;

static void fiber_main(int fiber)
{
    if (!_setjmp(fibers[fiber].origin))
        setcontext(&creator);
    fiber_entry();
}

static void fiber_create(int fiber)
{
    ucontext_t context;
    getcontext(&context);
    context.uc_stack.ss_sp = fibers[fiber].stack;
    context.uc_stack.ss_size = sizeof fibers[fiber].stack;
    context.uc_link = NULL;
    makecontext(&context, (void (*)(void))fiber_main, 1, fiber);
    swapcontext(&creator, &context);
}

void fibers_create(void (*entry)(void))
{
    fiber_entry = entry;
    for (int fiber = 1; fiber < FIBERS; fiber++)
        fiber_create(fiber);
}

void fiber_rewind(unsigned fiber)
{
    memcpy(fibers[fiber].resumption, fibers[fiber].origin, sizeof(jmp_buf));
}

void fiber_switch(unsigned from, unsigned to)
{
    if (!_setjmp(fibers[from].resumption))
        _longjmp(fibers[to].resumption, 1);
}

bool fibers_have_on_stack(const void *address)
{
    return (uintptr_t)address - (uintptr_t)fibers < sizeof fibers;
}
