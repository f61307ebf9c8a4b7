/*
 * Clean-up that also runs when an exception, pthread_exit or a cancellation unwinds a frame.
 *
 * The compiler does that by calling into its unwinder. Here those references are weak, so that the
 * library needs none: a program that can throw has one already.
 */
#ifndef CLQ_UNWIND_H
#define CLQ_UNWIND_H

/* On a variable: calls a function with its address, however its scope is left but by longjmp. */
#define ON_SCOPE_EXIT(function) __attribute__((cleanup(function)))

#if defined(__ELF__) && !defined(__arm__)
__asm__(".weak _Unwind_Resume\n.weak __gcc_personality_v0");
#endif

#endif
