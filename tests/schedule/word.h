/* Reading and writing a word of any width, as it is in memory itself. */
#ifndef SCHEDULE_WORD_H
#define SCHEDULE_WORD_H

#include "tests/schedule/digest.h"

#include <string.h>

struct word {
    char *address;
    size_t size;
};

/* The words are little-endian. The usual width is spelt out so that it is not a call. */
static inline void word_copy(void *to, const void *from, size_t size)
{
    if (size == sizeof(uint64_t))
        memcpy(to, from, sizeof(uint64_t));
    else if (size == sizeof(uint32_t))
        memcpy(to, from, sizeof(uint32_t));
    else
        memcpy(to, from, size);
}

static inline uint64_t word_read(struct word word)
{
    uint64_t value = 0;
    word_copy(&value, word.address, word.size);
    return value;
}

/* For a word that no other thread can see. */
static inline void word_assign(struct word word, uint64_t value)
{
    word_copy(word.address, &value, word.size);
}

/* For a shared word. The digest has memory in aligned units of eight bytes. */
static inline void word_write(struct word word, uint64_t value)
{
    struct word unit = {word.address - (uintptr_t)word.address % 8, 8};
    uint64_t old = word_read(unit);
    word_assign(word, value);
    digest_change(unit.address, old, word_read(unit));
}

#endif
