/* Starting, stopping and timing threads. */
#ifndef TESTS_THREADS_H
#define TESTS_THREADS_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MILLISECOND INT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

/* How long to wait for what must happen. Only a test that is failing waits that long. */
#define PATIENCE (30 * SECOND)

/* Nanoseconds on the monotonic clock. */
int64_t time_now(void);
void sleep_for(int64_t nanoseconds);

/* Requires that a condition, which is evaluated again and again, comes true. */
#define await(condition)                                                                           \
    for (int64_t deadline = time_now() + PATIENCE; !(condition); sleep_for(MILLISECOND / 5))       \
    require(time_now() < deadline)

typedef void thread_body(void *context, size_t index);

/* Threads that run one body, each with its own index. None begins until all exist. */
struct team;

struct team *team_start(size_t count, thread_body *body, void *context);
void team_signal(struct team *team, int signal);
void team_join(struct team *team);
void run_threads(size_t count, thread_body *body, void *context);

/* Whether every thread of a team has begun its body and is now blocked in the kernel. */
bool team_is_asleep(struct team *team);

/* A place where a thread stops until another lets it go. */
struct gate {
    sem_t arrived;
    sem_t opened;
};

void gate_init(struct gate *gate);
void gate_stop_here(struct gate *gate);
void gate_await_arrival(struct gate *gate);
void gate_open(struct gate *gate);
bool gate_is_open(struct gate *gate); /* and nobody has gone through yet */

#endif
