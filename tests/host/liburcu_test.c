/* A host that uses liburcu itself: in the library's own flavour, bp, and in memb. */
#include "tests/support/claims.h"

#include <urcu/urcu-bp.h>
#include <urcu/urcu-memb.h>

/* liburcu's headers declare these only for the first flavour that a file includes. */
void urcu_memb_call_rcu(struct rcu_head *head, void (*callback)(struct rcu_head *head));
void urcu_memb_barrier(void);

struct flavour {
    void (*register_thread)(void);
    void (*unregister_thread)(void);
    void (*read_lock)(void);
    void (*read_unlock)(void);
    int (*read_ongoing)(void);
    void (*synchronize)(void);
    void (*call)(struct rcu_head *head, void (*callback)(struct rcu_head *head));
    void (*barrier)(void);
};

#define FLAVOUR(name)                                                                              \
    {                                                                                              \
        urcu_##name##_register_thread, urcu_##name##_unregister_thread, urcu_##name##_read_lock,   \
            urcu_##name##_read_unlock, urcu_##name##_read_ongoing, urcu_##name##_synchronize_rcu,  \
            urcu_##name##_call_rcu, urcu_##name##_barrier                                          \
    }

static const struct flavour flavours[] = {FLAVOUR(bp), FLAVOUR(memb)};

struct host {
    struct rcu_head head;
    const struct flavour *flavour;
    struct fixture *f;
    atomic_bool called_back;
};

static void live_a_queues_life(struct fixture *f)
{
    clq_queue *q = fixture_create(f);
    offer_range(q, 1, 3000);
    poll_range(q, 1, 2000);
    clq_trim(q);
    clq_destroy(q);
}

static void read_or_synchronize(void *context, size_t index)
{
    const struct host *host = context;
    const struct flavour *flavour = host->flavour;
    flavour->register_thread();
    for (size_t round = 0; round < (index == 0 ? 3 : scaled(3000)); round++) {
        if (index == 0) {
            flavour->synchronize();
            continue;
        }
        flavour->read_lock();
        require(clq_offer(host->f->q, item(1)) == CLQ_OK && clq_poll(host->f->q));
        require(flavour->read_ongoing());
        flavour->read_unlock();
        require(!flavour->read_ongoing());
    }
    flavour->unregister_thread();
}

static void calls_nest_in_the_hosts_read_sections(struct fixture *f)
{
    for (size_t i = 0; i < COUNT_OF(flavours); i++)
        run_threads(4, read_or_synchronize, &(struct host){.flavour = &flavours[i], .f = f});
    fixture_trim_fully(f);
    assert_true(clq_is_empty(f->q));
}

static void a_queue_can_be_destroyed_inside_a_read_section(struct fixture *f)
{
    for (const struct flavour *flavour = flavours; flavour < flavours + COUNT_OF(flavours);
         flavour++) {
        flavour->register_thread();
        flavour->read_lock();
        live_a_queues_life(f);
        fixture_destroy(f);
        flavour->read_unlock();
        flavour->unregister_thread();
    }
}

/* ThreadSanitizer cannot see what call_rcu orders, so the host is passed in an atomic. */
static struct host *_Atomic calling_host;

static void use_in_callback(struct rcu_head *head)
{
    (void)head;
    struct host *host = calling_host;
    live_a_queues_life(host->f);
    host->called_back = true;
}

static void a_queue_can_live_and_die_inside_the_hosts_callback(struct fixture *f)
{
    for (size_t i = 0; i < COUNT_OF(flavours); i++) {
        struct host host = {.flavour = &flavours[i], .f = f};
        calling_host = &host;
        host.flavour->register_thread();
        host.flavour->call(&host.head, use_in_callback);
        pass_through(f->q, 3000);
        host.flavour->barrier();
        host.flavour->unregister_thread();
        assert_true(host.called_back);
    }
}

static size_t callbacks;

static void synchronize_and_dispose(void *item, void *context)
{
    (void)item, (void)context;
    require(!urcu_bp_read_ongoing());
    urcu_bp_synchronize_rcu();
    callbacks++;
}

static bool synchronize_and_match(void *item, void *context)
{
    synchronize_and_dispose(item, context);
    return true;
}

static void no_callback_and_no_open_iterator_is_inside_a_read_section(struct fixture *f)
{
    fixture_renew_disposing(f, synchronize_and_dispose, NULL);
    callbacks = 0;
    offer_range(f->q, 1, 4);
    clq_iter *it = open_iterator(f->q);
    assert_true(clq_iter_has_next(it) && clq_iter_next(it));
    assert_false(urcu_bp_read_ongoing());
    assert_ok(clq_retire(f->q, clq_poll_if(f->q, synchronize_and_match, NULL)));
    clq_iter_close(it);
    assert_ok(clq_retire(f->q, clq_remove_first(f->q, synchronize_and_match, NULL)));
    assert_non_null(clq_find(f->q, synchronize_and_match, NULL));
    assert_int_equal(clq_remove_if(f->q, synchronize_and_match, NULL), 2);
    offer_range(f->q, 1, 1);
    clq_clear(f->q);
    offer_range(f->q, 1, 1);
    fixture_destroy(f);
    assert_int_equal(callbacks, 11);
}

static const struct claim claims[] = {
    CLAIM(calls_nest_in_the_hosts_read_sections),
    CLAIM(a_queue_can_be_destroyed_inside_a_read_section),
    CLAIM(a_queue_can_live_and_die_inside_the_hosts_callback),
    CLAIM(no_callback_and_no_open_iterator_is_inside_a_read_section),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
