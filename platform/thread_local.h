/* Variables of which each thread has a copy: declared THREAD_LOCAL, and reached by OWN_COPY. */
#ifndef CLQ_THREAD_LOCAL_H
#define CLQ_THREAD_LOCAL_H

#include "platform/compiler.h"

#if defined(_WIN32) && !defined(__clang__)

/*
 * Here gcc's _Thread_local calls into libgcc, which may need a pthreads library, and aborts if
 * malloc fails. So this does what other compilers do: the loader copies the section .tls for each
 * thread, and lists the copies of all modules in the thread's environment block.
 */
#define THREAD_LOCAL __attribute__((section(".tls$CLQ")))
#define OWN_COPY(variable) (*(__typeof__(variable) *)own_copy_of(&(variable)))

/* The C runtime's names for this module's place in that list, and for the start of its section. */
extern unsigned long _tls_index;
extern char *_tls_start;

ALWAYS_INLINE void *own_copy_of(const void *variable)
{
    char **copies;
    __asm__("mov %%gs:0x58, %0" : "=r"(copies));
    return copies[_tls_index] + ((uintptr_t)variable - (uintptr_t)&_tls_start);
}

#else

/*
 * This model needs no call, but only glibc lets a program dlopen a library that uses it, and only
 * if all of that library's thread-locals fit a small reserve. The static library may become part of
 * a plugin that has many. In an executable, the linker takes the calls out again.
 */
#if defined(__GLIBC__) && !defined(CLQ_STATIC_LIBRARY)
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define THREAD_LOCAL _Thread_local
#endif
#define OWN_COPY(variable) (variable)

#endif

#endif
