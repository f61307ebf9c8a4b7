#include "tests/schedule/kernel.h"

#include "tests/history/stage.h"
#include "tests/schedule/buffers.h"
#include "tests/schedule/choice.h"
#include "tests/schedule/scheduler.h"
#include "tests/schedule/trace.h"

#include <errno.h>

enum descriptor { CLOSED, CLEAR, READABLE };

static struct {
    uint64_t now;
    uint64_t awaited[THREADS];     /* the address of what each thread sleeps on, or 0 */
    uint64_t descriptors[THREADS]; /* each thread opens its own number */
    uint32_t timed;                /* the sleepers that a timeout can wake, and so are runnable */
    void (*destructor)(void *value);
    const void *key_values[THREADS];
} kernel;

void kernel_reset(void)
{
    kernel = (__typeof__(kernel)){0};
}

static void enter_kernel(const char *call)
{
    scheduler_step();
    if (tracing)
        trace_call(call);
    buffers_fence();
}

static uint64_t reply(uint64_t value)
{
    scheduler_observe(value);
    return value;
}

/* ---- Sleeping and waking ---- */

static void sleep_on(const void *object)
{
    digest_set(&kernel.awaited[this_thread], (uintptr_t)object);
    scheduler_wait();
}

/* A thread that may time out stays runnable. Choosing it before it is woken is the timeout. */
static bool sleep_briefly_on(const void *object)
{
    digest_set(&kernel.awaited[this_thread], (uintptr_t)object);
    kernel.timed |= 1U << this_thread;
    enter_kernel("stops sleeping");
    kernel.timed &= ~(1U << this_thread);
    bool woken = !kernel.awaited[this_thread];
    digest_set(&kernel.awaited[this_thread], 0);
    return reply(woken);
}

static uint32_t sleepers_on(const void *object)
{
    uint32_t sleepers = 0;
    for (unsigned thread = 0; thread < THREADS; thread++)
        sleepers |= (uint32_t)(kernel.awaited[thread] == (uintptr_t)object) << thread;
    return sleepers;
}

/* Where there are more sleepers than are to be woken, it is a choice which. */
static uint32_t wake_from(const void *object, size_t count)
{
    uint32_t woken = 0;
    for (uint32_t sleepers; woken < count && (sleepers = sleepers_on(object)); woken++) {
        unsigned thread = (unsigned)__builtin_ctz(sleepers);
        if ((size_t)__builtin_popcount(sleepers) > count - woken)
            thread = choose((struct choice){.options = sleepers, .usual = thread});
        digest_set(&kernel.awaited[thread], 0);
        if (!(kernel.timed >> thread & 1))
            scheduler_wake(thread);
    }
    return woken;
}

int64_t clock_now(void)
{
    return (int64_t)reply(kernel.now);
}

int futex_sleep(_Atomic uint32_t *word, uint32_t expected, int64_t deadline)
{
    enter_kernel("futex_sleep");
    if (reply(buffers_read((struct word){(char *)word, sizeof *word})) != expected)
        return EAGAIN;
    if (deadline == INT64_MAX) {
        sleep_on((void *)word);
    } else if (!sleep_briefly_on((void *)word)) {
        if (kernel.now < (uint64_t)deadline)
            digest_set(&kernel.now, (uint64_t)deadline);
        return ETIMEDOUT;
    }
    return 0;
}

uint32_t futex_wake(_Atomic uint32_t *word, size_t count)
{
    enter_kernel("futex_wake");
    return (uint32_t)reply(wake_from((void *)word, count));
}

/* ---- Event descriptors ---- */

static uint64_t *descriptor(int fd)
{
    if (fd < 0 || fd >= THREADS || kernel.descriptors[fd] == CLOSED)
        stage_fail("eventfd", "descriptor %d is used, and is not open", fd);
    return &kernel.descriptors[fd];
}

int event_open(void)
{
    if (kernel.descriptors[this_thread] != CLOSED)
        stage_fail("eventfd", "thread %u opens a second descriptor", this_thread);
    digest_set(&kernel.descriptors[this_thread], CLEAR);
    return (int)this_thread;
}

void event_set(int fd)
{
    enter_kernel("event_set");
    digest_set(descriptor(fd), READABLE);
    wake_from(descriptor(fd), SIZE_MAX);
}

void event_clear(int fd)
{
    enter_kernel("event_clear");
    digest_set(descriptor(fd), CLEAR);
}

void event_close(int fd)
{
    digest_set(descriptor(fd), CLOSED);
}

bool event_is_readable(int fd)
{
    return reply(*descriptor(fd)) == READABLE;
}

void event_await(int fd)
{
    enter_kernel("awaits the eventfd");
    while (!event_is_readable(fd))
        sleep_on(descriptor(fd));
}

unsigned events_open(void)
{
    unsigned count = 0;
    for (unsigned fd = 0; fd < THREADS; fd++)
        count += kernel.descriptors[fd] != CLOSED;
    return count;
}

/* ---- Threads ---- */

static struct word lock_word(pthread_mutex_t *mutex)
{
    return (struct word){(char *)mutex, sizeof(int)};
}

int kernel_mutex_lock(pthread_mutex_t *mutex)
{
    enter_kernel("locks a mutex");
    while (word_read(lock_word(mutex)))
        sleep_on(mutex);
    word_write(lock_word(mutex), true);
    return 0;
}

int kernel_mutex_unlock(pthread_mutex_t *mutex)
{
    enter_kernel("unlocks a mutex");
    word_write(lock_word(mutex), false);
    wake_from(mutex, SIZE_MAX);
    return 0;
}

int kernel_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    kernel_mutex_unlock(mutex);
    sleep_on(cond);
    return kernel_mutex_lock(mutex);
}

/* The caller holds the mutex, so this needs no step of its own. */
int kernel_cond_broadcast(pthread_cond_t *cond)
{
    wake_from(cond, SIZE_MAX);
    return 0;
}

/* The host gets here first, and nothing interrupts it. */
int kernel_once(pthread_once_t *once, void (*function)(void))
{
    if (!*once)
        function();
    *once = true;
    return 0;
}

int kernel_key_create(pthread_key_t *key, void (*destructor)(void *value))
{
    if (kernel.destructor)
        stage_fail("simulator", "the library asks for a second key");
    *key = 0;
    kernel.destructor = destructor;
    return 0;
}

int kernel_key_set(pthread_key_t key, const void *value)
{
    (void)key;
    kernel.key_values[this_thread] = value;
    return 0;
}

void kernel_yield(void)
{
    stage_fail("progress", "thread %u waits for another", this_thread);
}

void kernel_exit_thread(void)
{
    const void *value = kernel.key_values[this_thread];
    kernel.key_values[this_thread] = NULL;
    if (value)
        kernel.destructor((void *)value);
    buffers_fence();
}
