#include "tests/schedule/weak/races.h"

#include "tests/history/stage.h"
#include "tests/schedule/heap.h"
#include "tests/schedule/image.h"
#include "tests/schedule/weak/sync.h"
#include "tests/schedule/weak/views.h"
#include "tests/schedule/weak/writes.h"

#include <inttypes.h>
#include <stdio.h>

/* A thread's latest access of one kind to certain bytes of a unit. */
struct touch {
    struct touch *next;
    const void *code; /* NULL outside the library */
    int16_t time;
    uint8_t thread;
    uint8_t kind;
    uint8_t bytes;
};

static bool kinds_conflict(enum touch_kind one, enum touch_kind other)
{
    static const uint8_t conflicts[] = {
        [ATOMIC_READ] = 1 << PLAIN_WRITE | 1 << FREEING,
        [ATOMIC_WRITE] = 1 << PLAIN_READ | 1 << PLAIN_WRITE | 1 << FREEING,
        [PLAIN_READ] = 1 << ATOMIC_WRITE | 1 << PLAIN_WRITE | 1 << FREEING,
        [PLAIN_WRITE] = UINT8_MAX,
        [FREEING] = UINT8_MAX,
    };
    return conflicts[one] >> other & 1;
}

enum { TEXT_ROOM = 80 };

static const char *describe(const struct touch *touch, char text[TEXT_ROOM])
{
    static const char *const names[] = {"load", "store", "plain read", "plain write", "free"};
    int length = snprintf(text, TEXT_ROOM, "thread %u's %s", touch->thread, names[touch->kind]);
    if (touch->code)
        snprintf(text + length, TEXT_ROOM - (size_t)length, " (code %#" PRIxPTR ")",
                 image_offset(touch->code) - 1);
    return text;
}

static _Noreturn void report(const struct shadow *shadow, const struct touch *earlier,
                             const struct touch *later)
{
    uintptr_t byte = shadow->unit * UNIT + (unsigned)__builtin_ctz(earlier->bytes & later->bytes);
    size_t offset;
    unsigned block = heap_locate((const void *)byte, &offset);
    char place[TEXT_ROOM];
    if (block)
        snprintf(place, sizeof place, "#%u+%zu", block, offset);
    else
        snprintf(place, sizeof place, image_has_static((void *)byte) ? "a variable" : "an item");
    stage_fail("data race", "on %s, %s does not happen before %s", place,
               describe(earlier, (char[TEXT_ROOM]){0}), describe(later, (char[TEXT_ROOM]){0}));
}

/* Whatever would race with the earlier of two ordered accesses races with such a later one too. */
static bool supersedes(const struct touch *later, const struct touch *earlier)
{
    if (earlier->bytes & ~later->bytes)
        return false;
    return later->kind >= PLAIN_WRITE ||
           (later->kind == earlier->kind && later->thread == earlier->thread);
}

static void check_and_note(struct shadow *shadow, struct touch touch)
{
    const vector_clock *happened = &views[this_thread].happened;
    struct touch *spare = NULL;
    for (struct touch **link = &shadow->touches, *earlier; (earlier = *link);) {
        if (earlier->thread != this_thread && (earlier->bytes & touch.bytes) &&
            kinds_conflict(touch.kind, earlier->kind) &&
            earlier->time > (*happened)[earlier->thread])
            report(shadow, earlier, &touch);
        if (supersedes(&touch, earlier)) {
            *link = earlier->next;
            spare = earlier;
        } else {
            link = &earlier->next;
        }
    }
    touch.next = shadow->touches;
    shadow->touches = spare ? spare : shadow_allocate(sizeof touch);
    *shadow->touches = touch;
}

void races_check_plain(const void *start, size_t size, enum touch_kind kind, const void *code)
{
    if (!memory_is_weak)
        return;
    struct touch touch = {NULL, code, views_next_time(), (uint8_t)this_thread, kind, 0};
    const char *end = (const char *)start + size;
    for (const char *at = start; at < end; at += UNIT - (uintptr_t)at % UNIT) {
        struct shadow *shadow = shadow_of(at);
        touch.bytes = unit_bytes(at, (size_t)(end - at));
        check_and_note(shadow, touch);
        if (kind != PLAIN_READ && shadow->words)
            writes_forget(shadow, touch.bytes);
    }
}

void races_check_atomic(struct shadow *shadow, const struct access *access, bool writes)
{
    check_and_note(shadow, (struct touch){
                               .code = access->code,
                               .time = views[this_thread].happened[this_thread],
                               .thread = (uint8_t)this_thread,
                               .kind = writes ? ATOMIC_WRITE : ATOMIC_READ,
                               .bytes = unit_bytes(access->word.address, access->word.size),
                           });
}
