/* The simulated kernel and thread library. A system call is a step and a fence. */
#ifndef SCHEDULE_KERNEL_H
#define SCHEDULE_KERNEL_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

void kernel_reset(void);

/* As in src/system.h. Time passes only when a sleep times out, which it may at any moment. */
int64_t clock_now(void);
int futex_sleep(_Atomic uint32_t *word, uint32_t expected, int64_t deadline);
uint32_t futex_wake(_Atomic uint32_t *word, size_t count);
int event_open(void);
void event_set(int fd);
void event_clear(int fd);
void event_close(int fd);

bool event_is_readable(int fd);
void event_await(int fd);
unsigned events_open(void);

/* As in <pthread.h>. There is one key. */
int kernel_mutex_lock(pthread_mutex_t *mutex);
int kernel_mutex_unlock(pthread_mutex_t *mutex);
int kernel_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex);
int kernel_cond_broadcast(pthread_cond_t *cond);
int kernel_once(pthread_once_t *once, void (*function)(void));
int kernel_key_create(pthread_key_t *key, void (*destructor)(void *value));
int kernel_key_set(pthread_key_t key, const void *value);

/* A wait for another thread, which no scheduled call should need. */
void kernel_yield(void);

/* Runs the key's destructor, and empties the thread's store buffer. */
void kernel_exit_thread(void);

#endif
