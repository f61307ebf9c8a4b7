/*
 * A host whose seccomp filter refuses membarrier. liburcu decides how to do without it as it is
 * loaded, so for a filter that is there from the start the program runs itself again behind one.
 */
#include "tests/host/sandbox.h"
#include "tests/support/claims.h"
#include "tests/support/traffic.h"

#include <dlfcn.h>
#include <linux/membarrier.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static void require_traffic_flows(clq_queue *q)
{
    run_traffic(q, (struct traffic){3, 3, .items_each = scaled(10000)});
}

static void every_queue_works_and_reclaims(struct fixture *f)
{
    require_traffic_flows(f->q);
    fixture_renew(f);
    pass_through(f->q, 50000);
    fixture_trim_fully(f);
    fixture_require_at_most(f, 64 * KIB);
}

static bool all_but_rcu(struct variant variant)
{
    return !only_rcu(variant);
}

static void other_backends_do_not_notice_a_later_filter(struct fixture *f)
{
    require_traffic_flows(f->q);
    sandbox_refuse_membarrier();
    every_queue_works_and_reclaims(f);
}

/* The way that docs/backends.md gives. */
static void refuse_membarrier_between_grace_periods(void)
{
    clq_before_fork();
    sandbox_refuse_membarrier();
    clq_after_fork_parent();
}

/* Without grace periods its nodes must stay until destroy. No new rcu queue can be made. */
static void an_rcu_queue_survives_a_later_filter(struct fixture *f)
{
    long commands = syscall(SYS_membarrier, MEMBARRIER_CMD_QUERY, 0, 0);
    bool relied_on = commands > 0 && (commands & MEMBARRIER_CMD_PRIVATE_EXPEDITED);
    require_traffic_flows(f->q);
    fixture_trim_fully(f);
    refuse_membarrier_between_grace_periods();
    require_traffic_flows(f->q);
    /* Long enough for a grace period, in which liburcu would abort, had one been asked for. */
    sleep_for(50 * MILLISECOND);
    assert_true(!relied_on || stats_of(f->q).retired_nodes > 0);

    clq_queue *another;
    assert_status(clq_create_with(&another, &f->options), relied_on ? CLQ_ERR_UNSUPPORTED : CLQ_OK);
    clq_destroy(another);
}

static struct gate stall;
static atomic_bool is_to_stall;
static atomic_bool is_filtered;

/* Takes the place of liburcu's, to stop the worker once it has found that membarrier works. */
void urcu_bp_synchronize_rcu(void);
void urcu_bp_synchronize_rcu(void)
{
    if (atomic_exchange(&is_to_stall, false))
        gate_stop_here(&stall);
    ((void (*)(void))dlsym(RTLD_NEXT, __func__))();
}

static void install_filter(void *unused, size_t index)
{
    (void)unused, (void)index;
    refuse_membarrier_between_grace_periods();
    is_filtered = true;
}

static void a_later_filter_waits_for_a_grace_period_that_is_about_to_begin(struct fixture *f)
{
    gate_init(&stall);
    is_to_stall = true;
    pass_through(f->q, 3000);
    gate_await_arrival(&stall);
    struct team *installer = team_start(1, install_filter, NULL);
    await(is_filtered || team_is_asleep(installer));
    assert_false(is_filtered);
    gate_open(&stall);
    team_join(installer);
    require_traffic_flows(f->q);
}

static const struct claim from_the_start[] = {
    CLAIM(every_queue_works_and_reclaims),
};

static const struct claim later[] = {
    CLAIM_ON(all_but_rcu, other_backends_do_not_notice_a_later_filter),
    CLAIM_ON(only_rcu, an_rcu_queue_survives_a_later_filter),
    CLAIM_ON(only_rcu, a_later_filter_waits_for_a_grace_period_that_is_about_to_begin),
};

int main(int argc, char **argv)
{
    require(argc == 2);
    sandbox_or_skip();
    if (strcmp(argv[1], "later") == 0)
        return run_claims(later, COUNT_OF(later), EACH_IN_A_CHILD, NULL);
    if (strcmp(argv[1], "filtered") == 0)
        return run_claims(from_the_start, COUNT_OF(from_the_start), IN_ONE_PROCESS, NULL);
    sandbox_refuse_membarrier();
    execl("/proc/self/exe", argv[0], "filtered", NULL);
    return EXIT_FAILURE;
}
