/*
 * The library's plain accesses. It is compiled as if for ThreadSanitizer, which puts a call before
 * each one, and these functions take the place of that sanitizer's runtime. Only the heap, the
 * library's statics and, where threads wait, their stacks are shared. The rest is left out.
 */
#include "tests/schedule/weak/plain.h"

#include "tests/schedule/fiber.h"
#include "tests/schedule/heap.h"
#include "tests/schedule/image.h"
#include "tests/schedule/weak/races.h"
#include "tests/schedule/weak/sync.h"

bool stacks_are_shared;

static void check(const void *start, size_t size, enum touch_kind kind, const void *code)
{
    if (!heap_locate(start, &(size_t){0}) && !image_has_static(start) &&
        !(stacks_are_shared && fibers_have_on_stack(start)))
        return;
    heap_check_access(start);
    races_check_plain(start, size, kind, code);
}

#define CHECK(start, size, kind)                                                                   \
    (memory_is_weak ? check(start, size, kind, __builtin_return_address(0)) : (void)0)

void *plain_memset(void *start, int byte, size_t size)
{
    CHECK(start, size, PLAIN_WRITE);
    return memset(start, byte, size);
}

void *plain_memmove(void *to, const void *from, size_t size)
{
    CHECK(from, size, PLAIN_READ);
    CHECK(to, size, PLAIN_WRITE);
    return memmove(to, from, size);
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the runtime's names. */
#define HOOK(name, size, kind)                                                                     \
    void __tsan_##name(void *start)                                                                \
    {                                                                                              \
        CHECK(start, size, kind);                                                                  \
    }

#define HOOKS(size)                                                                                \
    HOOK(read##size, size, PLAIN_READ)                                                             \
    HOOK(write##size, size, PLAIN_WRITE)                                                           \
    HOOK(unaligned_read##size, size, PLAIN_READ)                                                   \
    HOOK(unaligned_write##size, size, PLAIN_WRITE)

HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)

void __tsan_read_range(void *start, size_t size)
{
    CHECK(start, size, PLAIN_READ);
}

void __tsan_write_range(void *start, size_t size)
{
    CHECK(start, size, PLAIN_WRITE);
}

void __tsan_init(void)
{
}

/* Newer compilers call these to fill and copy structures. */
void *__tsan_memset(void *start, int byte, size_t size) __attribute__((alias("plain_memset")));
void *__tsan_memcpy(void *to, const void *from, size_t size)
    __attribute__((alias("plain_memmove")));
void *__tsan_memmove(void *to, const void *from, size_t size)
    __attribute__((alias("plain_memmove")));
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
