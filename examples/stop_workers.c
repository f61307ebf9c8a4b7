/*
 * Stopping one worker of a pool, and then all, while the job queue stays open.
 *
 * Each worker waits on a stop queue and on the job queue at once. An item in the stop queue reaches
 * one worker, and closing it reaches them all. The stop queue is listed first, so a worker obeys it
 * however many jobs are waiting.
 */
#include "must.h"

enum { STOP, JOB, CASES };
enum { WORKERS = 3, JOBS = 10 };

struct job {
    int number;
    int square;
};

struct pool {
    clq_queue *stop;
    clq_queue *jobs;
    clq_queue *done;      /* jobs come back here */
    clq_queue *farewells; /* a worker says here why it left */
};

static void *worker(void *context)
{
    struct pool *pool = context;
    clq_case cases[CASES] = {
        [STOP] = {.queue = pool->stop, .operation = CLQ_TAKE},
        [JOB] = {.queue = pool->jobs, .operation = CLQ_TAKE},
    };
    size_t index;
    clq_status status;
    while ((status = clq_select(cases, CASES, &index, CLQ_FOREVER)) == CLQ_OK && index == JOB) {
        struct job *job = cases[JOB].item;
        job->square = job->number * job->number;
        must(clq_offer(pool->done, job));
    }
    if (status != CLQ_ERR_CLOSED)
        must(status);
    must(clq_offer(pool->farewells, status == CLQ_OK ? cases[STOP].item : "the pool is closing"));
    return NULL;
}

static void sum_squares(struct pool *pool)
{
    struct job jobs[JOBS];
    for (int i = 0; i < JOBS; i++) {
        jobs[i].number = i + 1;
        must(clq_offer(pool->jobs, &jobs[i]));
    }
    int sum = 0;
    for (int i = 0; i < JOBS; i++) {
        const struct job *job = take_until_closed(pool->done);
        sum += job->square;
    }
    printf("the squares of 1 to %d add up to %d\n", JOBS, sum);
}

int main(void)
{
    struct pool pool;
    must(clq_create(&pool.stop, CLQ_BACKEND_DEFAULT));
    must(clq_create(&pool.jobs, CLQ_BACKEND_DEFAULT));
    must(clq_create(&pool.done, CLQ_BACKEND_DEFAULT));
    must(clq_create(&pool.farewells, CLQ_BACKEND_DEFAULT));
    pthread_t workers[WORKERS];
    start_threads(workers, WORKERS, worker, &pool);
    sum_squares(&pool);

    must(clq_offer(pool.stop, "one too many"));
    printf("a worker left: %s\n", (char *)take_until_closed(pool.farewells));
    sum_squares(&pool); /* the others carry on */

    clq_close(pool.stop);
    join_threads(workers, WORKERS);
    for (const char *reason; (reason = clq_poll(pool.farewells));)
        printf("a worker left: %s\n", reason);

    clq_destroy(pool.stop);
    clq_destroy(pool.jobs);
    clq_destroy(pool.done);
    clq_destroy(pool.farewells);
}
