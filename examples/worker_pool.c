/*
 * A worker pool with an urgent lane, back-pressure and a clean shutdown.
 *
 * Workers wait on both lanes at once, and clq_take_any prefers the first. Each lane has a limit, so
 * a submitter that outruns the workers sleeps in clq_put. Closing the lanes refuses new jobs, and
 * the workers stop when they have done those that were accepted.
 */
#define _POSIX_C_SOURCE 200809L
#include "must.h"

#include <time.h>

enum lane { URGENT, ROUTINE, LANES };
enum { WORKERS = 3, LANE_LIMIT = 8, URGENT_JOBS = 5 };

static const char *const lane_names[LANES] = {"urgent", "routine"};

struct job {
    int id;
};

struct pool {
    clq_queue *lanes[LANES];
    pthread_t workers[WORKERS];
};

static void pause_for_milliseconds(long milliseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = milliseconds * 1000000}, NULL);
}

static void *worker(void *context)
{
    struct pool *pool = context;
    size_t lane;
    void *item;
    clq_status status;
    while ((status = clq_take_any(pool->lanes, LANES, &lane, &item, CLQ_FOREVER)) == CLQ_OK) {
        struct job *job = item;
        printf("%s job %d: started\n", lane_names[lane], job->id);
        pause_for_milliseconds(1); /* the work */
        free(job);
    }
    if (status != CLQ_ERR_CLOSED)
        must(status);
    return NULL;
}

static void pool_start(struct pool *pool)
{
    clq_options options = CLQ_OPTIONS_INIT;
    options.max_items = LANE_LIMIT;
    for (enum lane lane = URGENT; lane < LANES; lane++)
        must(clq_create_with(&pool->lanes[lane], &options));
    start_threads(pool->workers, WORKERS, worker, pool);
}

/* Waits for room. Says whether the job was accepted, in which case it will be done. */
static bool pool_submit(struct pool *pool, enum lane lane, int id)
{
    struct job *job = must_allocate(sizeof *job);
    job->id = id;
    clq_status status = clq_put(pool->lanes[lane], job, CLQ_FOREVER);
    if (status == CLQ_ERR_CLOSED)
        free(job);
    else
        must(status);
    printf("%s job %d: %s\n", lane_names[lane], id, status == CLQ_OK ? "accepted" : "refused");
    return status == CLQ_OK;
}

/* Wakes every submitter and worker, and waits for the accepted jobs. */
static void pool_shut_down(struct pool *pool)
{
    for (enum lane lane = URGENT; lane < LANES; lane++)
        clq_close(pool->lanes[lane]);
    join_threads(pool->workers, WORKERS);
}

/* Nobody may be submitting any more. */
static void pool_destroy(struct pool *pool)
{
    for (enum lane lane = URGENT; lane < LANES; lane++)
        clq_destroy(pool->lanes[lane]);
}

/* Submits as fast as it is let. */
static void *flood(void *pool)
{
    for (int id = 1; pool_submit(pool, ROUTINE, id); id++)
        continue;
    return NULL;
}

int main(void)
{
    struct pool pool;
    pthread_t flooder;
    pool_start(&pool);
    start_threads(&flooder, 1, flood, &pool);
    for (int id = 1; id <= URGENT_JOBS; id++) {
        pause_for_milliseconds(5);
        pool_submit(&pool, URGENT, id);
    }
    pool_shut_down(&pool);
    join_threads(&flooder, 1);
    pool_destroy(&pool);
}
