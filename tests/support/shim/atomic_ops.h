/*
 * On aarch64, libatomic_ops has a basic block between its exclusive load and store, and a thread
 * that stalled at every step would never store. Without it, the library uses the compiler's CAS.
 */
#if !defined(__aarch64__) && __has_include_next(<atomic_ops.h>)
#include_next <atomic_ops.h>
#endif
