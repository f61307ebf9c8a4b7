/* A host that forks, at rest or while other threads are in the middle of calls. */
#include "tests/support/claims.h"
#include "tests/support/process.h"
#include "tests/support/traffic.h"

#include <unistd.h>

static atomic_bool load_may_stop;
static atomic_size_t load_rounds;

static void make_load(void *q, size_t index)
{
    while (!load_may_stop) {
        offer_each(q, NUMBERS(1, 1, 2));
        require(clq_offer_all(q, (void *[]){item(1), item(2)}, 2) == CLQ_OK);
        if (index % 2)
            clq_remove(q, item(2));
        while (clq_poll(q))
            continue;
        load_rounds++;
    }
}

/* Nodes that a thread cut off by the fork had in hand stay unreclaimed, but no others do. */
static void require_reclamation(struct fixture *f, clq_queue *q)
{
    const size_t items = 20000;
    clq_trim(q);
    size_t limit = f->meter.bytes + items * sizeof(void *) * 3 / 4;
    pass_through(q, items);
    await((clq_trim(q), f->meter.bytes < limit));
}

static void go_on_in_child(struct fixture *f)
{
    clq_clear(f->q);
    run_traffic(f->q, (struct traffic){2, 2, .items_each = scaled(2000)});
    /* The example's epoch cannot tell such a thread from one that is merely slow. */
    if (f->variant.backend != CLQ_BACKEND_CUSTOM)
        require_reclamation(f, f->q);
    clq_queue *fresh = fixture_create(f);
    require_reclamation(f, fresh);
    clq_destroy(fresh);
}

typedef void descendant(struct fixture *f);

static void fork_under_load(struct fixture *f, size_t forks, descendant *child_body)
{
    load_may_stop = false;
    struct team *load = team_start(3, make_load, f->q);
    pid_t children[8];
    require(forks <= COUNT_OF(children));
    for (size_t i = 0; i < forks; i++) {
        size_t rounds = load_rounds;
        await(load_rounds > rounds + 100);
        children[i] = child_fork();
        if (children[i] == 0) {
            child_body(f);
            _exit(EXIT_SUCCESS);
        }
    }
    load_may_stop = true;
    team_join(load);
    for (size_t i = 0; i < forks; i++)
        require(child_wait(children[i]) == EXIT_SUCCESS);
}

static void install_handlers(void)
{
    require(pthread_atfork(clq_before_fork, clq_after_fork_parent, clq_after_fork_child) == 0);
}

static void go_on_and_fork_again(struct fixture *f)
{
    go_on_in_child(f);
    fork_under_load(f, 1, go_on_in_child);
    go_on_in_child(f);
}

static void under_load_three_generations_go_on_using_and_reclaiming(struct fixture *f)
{
    install_handlers();
    fork_under_load(f, scaled(4), go_on_and_fork_again);
    clq_clear(f->q);
    require_reclamation(f, f->q);
}

static void under_load_only_rcu_needs_the_handlers(struct fixture *f)
{
    fork_under_load(f, scaled(4), go_on_in_child);
}

static void at_rest_each_side_gets_every_item_and_gives_back_every_byte(struct fixture *f)
{
    install_handlers();
    offer_range(f->q, 1, 4000);
    poll_range(f->q, 1, 3000);
    pid_t child = child_fork();
    poll_range(f->q, 3001, 4000);
    fixture_settle(f);
    fixture_destroy(f);
    if (child == 0)
        exit(EXIT_SUCCESS);
    assert_int_equal(child_wait(child), EXIT_SUCCESS);
}

static const struct claim claims[] = {
    CLAIM(at_rest_each_side_gets_every_item_and_gives_back_every_byte),
    CLAIM(under_load_three_generations_go_on_using_and_reclaiming),
    CLAIM_ON(hazard_and_tagged, under_load_only_rcu_needs_the_handlers),
};

RUN_CLAIMS(claims, EACH_IN_A_CHILD)
