/* A litmus program runs without the library, so there are no variables to keep. */
#include "tests/schedule/image.h"

void image_capture(void)
{
}

void image_restore_statics(void)
{
}

void image_restore_locals(void)
{
}

void image_new_locals(struct thread_locals *fresh)
{
    (void)fresh;
}

void image_swap_locals(struct thread_locals *outgoing, const struct thread_locals *incoming)
{
    (void)outgoing, (void)incoming;
}

bool image_has_static(const void *address)
{
    (void)address;
    return false;
}

uintptr_t image_offset(const void *code)
{
    return (uintptr_t)code;
}
