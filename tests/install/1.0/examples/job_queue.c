/*
 * A job queue with cancellation. The main thread looks inside queued jobs while workers take and
 * finish them. That is safe because takers call clq_retire in place of free: a job reaches
 * dispose_job exactly once, and only when nobody is looking at it.
 */
#define _POSIX_C_SOURCE 200809L
#include "must.h"

#include <time.h>

enum { WORKERS = 3, JOBS = 24, CLIENTS = 4 };

struct job {
    int id; /* match functions read id and client, so these never change */
    int client;
    bool done;
};

static void dispose_job(void *item, void *context)
{
    (void)context;
    struct job *job = item;
    printf("job %d of client %d: %s\n", job->id, job->client, job->done ? "done" : "cancelled");
    free(job);
}

static bool has_id(void *item, void *id)
{
    return ((struct job *)item)->id == *(int *)id;
}

static bool has_client(void *item, void *client)
{
    return ((struct job *)item)->client == *(int *)client;
}

static void submit(clq_queue *jobs, int id, int client)
{
    struct job *job = must_allocate(sizeof *job);
    *job = (struct job){.id = id, .client = client};
    must(clq_offer(jobs, job));
}

/* Either this takes the job and it never runs, or a worker has it already. */
static bool cancel_job(clq_queue *jobs, int id)
{
    struct job *job = clq_remove_first(jobs, has_id, &id);
    if (job)
        must(clq_retire(jobs, job));
    return job != NULL;
}

static size_t cancel_client(clq_queue *jobs, int client)
{
    return clq_remove_if(jobs, has_client, &client);
}

static void *worker(void *jobs)
{
    for (struct job *job; (job = take_until_closed(jobs));) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL); /* the work */
        job->done = true;
        must(clq_retire(jobs, job));
    }
    return NULL;
}

int main(void)
{
    clq_options options = CLQ_OPTIONS_INIT;
    options.dispose = dispose_job;
    clq_queue *jobs;
    must(clq_create_with(&jobs, &options));

    for (int id = 0; id < JOBS; id++)
        submit(jobs, id, id % CLIENTS);
    printf("client 1 leaves: %zu jobs dropped\n", cancel_client(jobs, 1));

    pthread_t workers[WORKERS];
    start_threads(workers, WORKERS, worker, jobs);
    for (int id = 0; id < JOBS; id += 10)
        printf("cancelling job %d: %s\n", id, cancel_job(jobs, id) ? "in time" : "too late");

    clq_close(jobs);
    join_threads(workers, WORKERS);
    clq_destroy(jobs);
}
