/*
 * The scheduled library's static and thread-local variables, found through its ELF headers. Each
 * schedule gets the first as in a new process, and each simulated thread has its own of the second.
 */
#ifndef SCHEDULE_IMAGE_H
#define SCHEDULE_IMAGE_H

#include <stdbool.h>
#include <stdint.h>

struct thread_locals {
    char bytes[256];
};

/* Remembers them all. Comes before any call of the library. */
void image_capture(void);

void image_restore_statics(void);
void image_restore_locals(void);
void image_new_locals(struct thread_locals *fresh);
void image_swap_locals(struct thread_locals *outgoing, const struct thread_locals *incoming);

bool image_has_static(const void *address);

/* A code address as addr2line wants it. */
uintptr_t image_offset(const void *code);

#endif
