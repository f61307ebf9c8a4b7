/* A host that is shown another clock than the kernel's. It runs under faketime. */
#include "tests/support/claims.h"

#define TIMEOUT (20 * MILLISECOND)

static atomic_bool waits_are_over;

static void wait_in_every_way(void *q, size_t index)
{
    (void)index;
    void *taken;
    size_t number;
    require(clq_take(q, &taken, TIMEOUT) == CLQ_ERR_TIMEOUT);
    require(clq_take_many(q, &taken, 1, &number, TIMEOUT) == CLQ_ERR_TIMEOUT);
    require(clq_take_any((clq_queue *[]){q}, 1, &number, &taken, TIMEOUT) == CLQ_ERR_TIMEOUT);
    fill_up(q);
    require(clq_put(q, q, TIMEOUT) == CLQ_ERR_TIMEOUT);
    waits_are_over = true;
}

/* The kernel's own monotonic clock, give or take the time that it was suspended. */
static int64_t uptime(void)
{
    char text[64];
    FILE *file = fopen("/proc/uptime", "r");
    require(file && fgets(text, sizeof text, file));
    fclose(file);
    return (int64_t)(strtod(text, NULL) * (double)SECOND);
}

static void timeouts_end_and_not_at_once(struct fixture *f)
{
    assert_true(llabs(time_now() - uptime()) > 3600 * SECOND);
    fixture_renew_limited(f, 1);
    int64_t start = uptime();
    struct team *waiter = team_start(1, wait_in_every_way, f->q);
    for (; !waits_are_over; sleep_for(MILLISECOND))
        require(uptime() < start + PATIENCE);
    team_join(waiter);
    assert_true(uptime() - start >= 3 * TIMEOUT);
}

static const struct claim claims[] = {
    CLAIM_ON(the_default, timeouts_end_and_not_at_once),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
