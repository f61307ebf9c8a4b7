/* A queue that is destroyed as soon as the effect of another thread's call on it has been seen. */
#include "tests/support/claims.h"
#include "tests/support/steps.h"

#include <string.h>

/* An allocator that spoils released blocks and keeps them, to see later whether they changed. */
enum { MOST_BLOCKS = 256, SPOILT = 0xdc };

static struct {
    unsigned char *start;
    size_t size;
} kept[MOST_BLOCKS];
static atomic_size_t kept_count;

static void spoil_and_keep(void *block, size_t size, void *meter)
{
    (void)meter;
    size_t index = kept_count++;
    require(index < MOST_BLOCKS);
    kept[index].start = memset(block, SPOILT, size);
    kept[index].size = size;
}

static void require_untouched_and_release(struct fixture *f)
{
    for (size_t i = 0; i < kept_count; i++) {
        for (size_t offset = 0; offset < kept[i].size; offset++)
            require(kept[i].start[offset] == SPOILT);
        meter_allocator(&f->meter).release(kept[i].start, kept[i].size, &f->meter);
    }
    kept_count = 0;
}

enum reply { OFFER, PUT, SHORT_BATCH, LONG_BATCH, CLOSE, REPLIES };
enum listener { POLLER, DESCRIPTOR };

struct exchange {
    struct fixture *f;
    clq_queue *q;
    enum reply reply;
    enum listener listener;
    size_t earlier; /* items that the server has passed through the queue before */
};

static void serve(void *context)
{
    const struct exchange *exchange = context;
    clq_queue *q = exchange->q;
    pass_through(q, exchange->earlier);
    stall_count_from_here();
    if (exchange->reply == CLOSE)
        clq_close(q);
    else if (exchange->reply == OFFER)
        require(clq_offer(q, item(1)) == CLQ_OK);
    else if (exchange->reply == PUT)
        require(clq_put(q, item(1), CLQ_FOREVER) == CLQ_OK);
    else
        require(offer_batch(q, 1, exchange->reply == SHORT_BATCH ? 2 : 7) == CLQ_OK);
}

static bool destroy_on_seeing_the_reply(void *context, size_t step)
{
    struct exchange *exchange = context;
    struct stall server;
    void *answer;
    int fd;
    clq_queue *q = exchange->q = fixture_create(exchange->f);
    if (exchange->listener == DESCRIPTOR)
        require(clq_eventfd(q, &fd) == CLQ_OK);
    bool stalled = stall_at_step(&server, step, serve, exchange);
    bool seen = clq_take(q, &answer, 0) != CLQ_ERR_TIMEOUT;
    require(seen || stalled);
    if (seen) {
        stall_resume_on_spin(&server);
        clq_destroy(q);
    }
    stall_finish(&server);
    if (!seen)
        clq_destroy(q);
    require_untouched_and_release(exchange->f);
    return stalled;
}

static void keep_released_blocks(struct fixture *f)
{
    fixture_destroy(f);
    f->allocator.release = spoil_and_keep;
}

static void try_every_reply(struct fixture *f, enum listener listener, size_t earlier)
{
    for (enum reply reply = OFFER; reply < REPLIES; reply++) {
        f->options.max_items = reply == PUT;
        at_every_step(destroy_on_seeing_the_reply,
                      &(struct exchange){f, NULL, reply, listener, earlier});
    }
}

static void destroy_may_follow_at_any_step_of_a_servers_first_call(struct fixture *f)
{
    keep_released_blocks(f);
    try_every_reply(f, POLLER, 0);
}

static void destroy_may_follow_at_any_step_of_a_later_call_with_a_descriptor(struct fixture *f)
{
    keep_released_blocks(f);
    try_every_reply(f, DESCRIPTOR, 5);
}

static void serve_requests(void *requests, size_t index)
{
    (void)index;
    size_t served = 0;
    for (void *q; clq_take(requests, &q, CLQ_FOREVER) == CLQ_OK; served++) {
        /* The client is asleep by then, and may well run before the call that woke it returns. */
        if (served % 8 < 4)
            sleep_for(30000);
        if (served % 2)
            clq_close(q);
        else
            require(clq_offer(q, item(1)) == CLQ_OK);
    }
}

static void a_client_that_slept_may_destroy_its_queue_on_waking(struct fixture *f)
{
    clq_queue *requests;
    require(clq_create(&requests, CLQ_BACKEND_HAZARD) == CLQ_OK);
    keep_released_blocks(f);
    struct team *server = team_start(1, serve_requests, requests);
    for (size_t round = 0; round < scaled(320); round++) {
        void *answer;
        size_t index;
        clq_queue *q = fixture_create(f);
        require(clq_offer(requests, q) == CLQ_OK);
        clq_status status = round / 2 % 2 ? clq_take(q, &answer, PATIENCE)
                                          : clq_take_any(&q, 1, &index, &answer, PATIENCE);
        require(status == (round % 2 ? CLQ_ERR_CLOSED : CLQ_OK));
        clq_destroy(q);
        if (round % 32 == 31) {
            await(team_is_asleep(server));
            require_untouched_and_release(f);
        }
    }
    clq_close(requests);
    team_join(server);
    require_untouched_and_release(f);
    clq_destroy(requests);
}

static const struct claim claims[] = {
    CLAIM(destroy_may_follow_at_any_step_of_a_servers_first_call),
    CLAIM(destroy_may_follow_at_any_step_of_a_later_call_with_a_descriptor),
    CLAIM(a_client_that_slept_may_destroy_its_queue_on_waking),
};

RUN_CLAIMS(claims, IN_ONE_PROCESS)
