#include "tests/support/threads.h"

#include "tests/support/require.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { STACK_BYTES = 256 << 10 };

int64_t time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND + now.tv_nsec;
}

void sleep_for(int64_t nanoseconds)
{
    struct timespec left = {nanoseconds / SECOND, nanoseconds % SECOND};
    while (nanosleep(&left, &left) != 0)
        require(errno == EINTR);
}

struct member {
    struct team *team;
    pthread_t thread;
    _Atomic pid_t id; /* 0 until it begins its body */
};

struct team {
    thread_body *body;
    void *context;
    pthread_barrier_t all_exist;
    size_t count;
    struct member members[];
};

static void *member_main(void *argument)
{
    struct member *member = argument;
    struct team *team = member->team;
    pthread_barrier_wait(&team->all_exist);
    member->id = gettid();
    team->body(team->context, (size_t)(member - team->members));
    return NULL;
}

struct team *team_start(size_t count, thread_body *body, void *context)
{
    struct team *team = calloc(1, sizeof *team + count * sizeof(struct member));
    require(team);
    team->body = body;
    team->context = context;
    team->count = count;
    require(pthread_barrier_init(&team->all_exist, NULL, (unsigned)count) == 0);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (struct member *member = team->members; member < team->members + count; member++) {
        member->team = team;
        require(pthread_create(&member->thread, &attributes, member_main, member) == 0);
    }
    pthread_attr_destroy(&attributes);
    return team;
}

void team_signal(struct team *team, int signal)
{
    for (size_t i = 0; i < team->count; i++)
        pthread_kill(team->members[i].thread, signal);
}

void team_join(struct team *team)
{
    for (size_t i = 0; i < team->count; i++)
        require(pthread_join(team->members[i].thread, NULL) == 0);
    pthread_barrier_destroy(&team->all_exist);
    free(team);
}

void run_threads(size_t count, thread_body *body, void *context)
{
    team_join(team_start(count, body, context));
}

#if defined(_WIN32)
#define is_asleep thread_is_asleep
#else
static bool is_asleep(pid_t id)
{
    char text[128];
    snprintf(text, sizeof text, "/proc/self/task/%d/stat", (int)id);
    FILE *file = fopen(text, "r");
    if (!file)
        return false;
    bool asleep = fgets(text, sizeof text, file) && strstr(text, ") S ");
    fclose(file);
    return asleep;
}
#endif

bool team_is_asleep(struct team *team)
{
    for (size_t i = 0; i < team->count; i++)
        if (!is_asleep(team->members[i].id))
            return false;
    return true;
}

static void semaphore_wait(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        require(errno == EINTR);
}

void gate_init(struct gate *gate)
{
    require(sem_init(&gate->arrived, 0, 0) == 0 && sem_init(&gate->opened, 0, 0) == 0);
}

void gate_stop_here(struct gate *gate)
{
    sem_post(&gate->arrived);
    semaphore_wait(&gate->opened);
}

void gate_await_arrival(struct gate *gate)
{
    semaphore_wait(&gate->arrived);
}

void gate_open(struct gate *gate)
{
    sem_post(&gate->opened);
}

bool gate_is_open(struct gate *gate)
{
    int value;
    require(sem_getvalue(&gate->opened, &value) == 0);
    return value > 0;
}
