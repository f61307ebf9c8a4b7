/* Redirects the library's calls of the C library, once the headers that declare them are read. */
#ifndef SCHEDULE_SHIM_LIBC_H
#define SCHEDULE_SHIM_LIBC_H

#include "tests/schedule/heap.h"
#include "tests/schedule/kernel.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#define aligned_alloc heap_allocate_record
#define pthread_mutex_lock kernel_mutex_lock
#define pthread_mutex_unlock kernel_mutex_unlock
#define pthread_cond_wait kernel_cond_wait
#define pthread_cond_broadcast kernel_cond_broadcast
#define pthread_once kernel_once
#define pthread_key_create kernel_key_create
#define pthread_setspecific kernel_key_set
#define pthread_sigmask(how, mask, old) ((void)(mask), (void)(old))

#endif
