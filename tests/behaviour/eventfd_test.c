/* The descriptor for event loops. */
#include "tests/support/claims.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <unistd.h>

static int descriptor_of(clq_queue *q)
{
    int fd;
    require(clq_eventfd(q, &fd) == CLQ_OK);
    return fd;
}

static bool is_readable(clq_queue *q)
{
    return poll(&(struct pollfd){descriptor_of(q), POLLIN, 0}, 1, 0) == 1;
}

static int lowest_free_descriptor(void)
{
    int fd = dup(STDERR_FILENO);
    close(fd);
    return fd;
}

static void it_is_opened_on_demand_once_and_closed_by_destroy(struct fixture *f)
{
    int lowest = lowest_free_descriptor();
    fixture_renew(f);
    pass_through(f->q, 10);
    assert_null(clq_poll(f->q));
    assert_int_equal(lowest_free_descriptor(), lowest);
    assert_int_equal(descriptor_of(f->q), lowest);
    assert_int_equal(descriptor_of(f->q), lowest);
    assert_true(fcntl(lowest, F_GETFD) & FD_CLOEXEC);
    fixture_destroy(f);
    assert_int_equal(lowest_free_descriptor(), lowest);
}

static void ask_for_descriptor(void *q, size_t index)
{
    (void)index;
    require(descriptor_of(q) == descriptor_of(q));
}

static void threads_that_ask_at_once_share_one(struct fixture *f)
{
    int lowest = lowest_free_descriptor();
    for (size_t round = 0; round < scaled(16); round++) {
        run_threads(4, ask_for_descriptor, f->q);
        fixture_renew(f);
        assert_int_equal(lowest_free_descriptor(), lowest);
    }
}

static void running_out_of_descriptors_is_reported(struct fixture *f)
{
    struct rlimit limit;
    int fd = 0;
    getrlimit(RLIMIT_NOFILE, &limit);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, limit.rlim_max}), 0);
    clq_status status = clq_eventfd(f->q, &fd);
    int error = errno;
    setrlimit(RLIMIT_NOFILE, &limit);
    assert_status(status, CLQ_ERR_SYSTEM);
    assert_int_equal(error, EMFILE);
    assert_int_equal(fd, -1);
    assert_false(is_readable(f->q));
}

static void it_is_readable_until_a_call_finds_the_queue_empty(struct fixture *f)
{
    void *items[4];
    offer_range(f->q, 1, 2);
    assert_true(is_readable(f->q));
    poll_range(f->q, 1, 1);
    assert_true(is_readable(f->q));
    poll_range(f->q, 2, 2);
    assert_null(clq_poll(f->q));
    assert_false(is_readable(f->q));

    assert_ok(offer_batch(f->q, 1, 3));
    assert_true(is_readable(f->q));
    assert_int_equal(clq_drain(f->q, items, 4), 3);
    assert_false(is_readable(f->q));

    offer_range(f->q, 1, 1);
    assert_true(is_readable(f->q));
    remove_range(f->q, 1, 1);
    assert_status(clq_take(f->q, items, 0), CLQ_ERR_TIMEOUT);
    assert_false(is_readable(f->q));
}

static void it_stays_readable_once_the_queue_is_closed(struct fixture *f)
{
    assert_false(is_readable(f->q));
    clq_close(f->q);
    assert_true(is_readable(f->q));
    assert_null(clq_poll(f->q));
    assert_true(is_readable(f->q));

    fixture_renew(f);
    clq_close(f->q);
    assert_true(is_readable(f->q));
}

static int epoll_on(clq_queue *q, uint32_t mode)
{
    int epoll = epoll_create1(EPOLL_CLOEXEC);
    struct epoll_event event = {.events = EPOLLIN | mode};
    require(epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor_of(q), &event) == 0);
    return epoll;
}

static bool has_event(int epoll, int64_t timeout)
{
    return epoll_wait(epoll, &(struct epoll_event){0}, 1, (int)(timeout / MILLISECOND)) == 1;
}

static void there_is_an_edge_for_each_refill_and_for_the_close(struct fixture *f)
{
    int epoll = epoll_on(f->q, EPOLLET);
    for (size_t round = 0; round < 10; round++) {
        assert_false(has_event(epoll, 0));
        offer_range(f->q, 1, 2);
        assert_true(has_event(epoll, 0));
        poll_range(f->q, 1, 2);
        assert_null(clq_poll(f->q));
    }
    clq_close(f->q);
    assert_true(has_event(epoll, 0));
    close(epoll);
}

static void a_close_is_one_edge_however_often_the_queue_is_polled(struct fixture *f)
{
    for (size_t left = 0; left < 3; left++) {
        void *taken;
        fixture_renew(f);
        int epoll = epoll_on(f->q, EPOLLET);
        offer_range(f->q, 1, left);
        clq_close(f->q);
        assert_true(has_event(epoll, 0));
        poll_range(f->q, 1, left);
        assert_null(clq_poll(f->q));
        assert_status(clq_take(f->q, &taken, 0), CLQ_ERR_CLOSED);
        clq_close(f->q);
        assert_false(has_event(epoll, 0));
        assert_true(is_readable(f->q));
        close(epoll);
    }
}

enum { FEEDERS = 2, ITEMS_EACH = 3000 };

/* It lets the queue run dry again and again, so that offers race with the clearing. */
static void feed(void *q, size_t index)
{
    for (size_t i = 0; i < scaled(ITEMS_EACH); i++) {
        offer_range(q, 1, 1);
        while (i % 3 == index && !clq_is_empty(q))
            sched_yield();
    }
}

static void run_event_loop(clq_queue *q, uint32_t mode, size_t polls_per_event)
{
    int epoll = epoll_on(q, mode);
    struct team *feeders = team_start(FEEDERS, feed, q);
    for (size_t left = FEEDERS * scaled(ITEMS_EACH); left > 0;) {
        require(has_event(epoll, PATIENCE));
        for (size_t polls = 0; polls < polls_per_event && clq_poll(q); polls++)
            left--;
    }
    team_join(feeders);
    assert_null(clq_poll(q));
    assert_false(has_event(epoll, 0));
    close(epoll);
}

static void a_level_triggered_loop_misses_no_item(struct fixture *f)
{
    run_event_loop(f->q, 0, 1);
}

static void an_edge_triggered_loop_misses_no_item(struct fixture *f)
{
    run_event_loop(f->q, EPOLLET, SIZE_MAX);
}

static const struct claim claims[] = {
    CLAIM(it_is_opened_on_demand_once_and_closed_by_destroy),
    CLAIM(threads_that_ask_at_once_share_one),
    CLAIM(running_out_of_descriptors_is_reported),
    CLAIM(it_is_readable_until_a_call_finds_the_queue_empty),
    CLAIM(it_stays_readable_once_the_queue_is_closed),
    CLAIM(there_is_an_edge_for_each_refill_and_for_the_close),
    CLAIM(a_close_is_one_edge_however_often_the_queue_is_polled),
    CLAIM(a_level_triggered_loop_misses_no_item),
    CLAIM(an_edge_triggered_loop_misses_no_item),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
