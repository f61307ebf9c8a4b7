/* A user's program, in both C and C++. Prints what each backend makes of one item. */
#include <clq/clq.h>
#include <clq/reclaim.h>
#include <stdio.h>

#if defined(__cplusplus) && !defined(WITHOUT_CLQ_HPP)
#include <clq/clq.hpp>

static bool passes_an_object()
{
    clq::queue<std::unique_ptr<int>> q(1);
    return q.push(std::make_unique<int>(7)) && !q.try_emplace() && **q.pop() == 7;
}
#else
static bool passes_an_object(void)
{
    return true;
}
#endif

/* A static program's own addresses are small integers too. None of them may be refused. */
static bool takes_small_integers(void)
{
    clq_queue *q = NULL;
    bool taken = clq_create(&q, CLQ_BACKEND_HAZARD) == CLQ_OK;
    for (uintptr_t number = 1; taken && number < 20000000; number += 4093)
        taken = clq_offer(q, (void *)number) == CLQ_OK && clq_poll(q) == (void *)number;
    clq_destroy(q);
    return taken;
}

static const char *pass_an_item(clq_backend backend)
{
    static char item[] = "works";
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = backend;
    options.max_items = 1;
    clq_queue *q = NULL;
    clq_status status = clq_create_with(&q, &options);
    if (status == CLQ_ERR_UNSUPPORTED)
        return "unsupported";
    if (status == CLQ_OK)
        status = clq_put(q, item, CLQ_FOREVER);
    bool is_full = clq_offer(q, item) == CLQ_ERR_FULL;
    void *taken = NULL;
    size_t index;
    if (status == CLQ_OK)
        status = clq_take_any(&q, 1, &index, &taken, 0);
    clq_destroy(q);
    return taken && is_full ? (const char *)taken : clq_strerror(status);
}

int main(void)
{
    printf("%s: hazard %s, rcu %s, tagged %s\n", clq_version(), pass_an_item(CLQ_BACKEND_HAZARD),
           pass_an_item(CLQ_BACKEND_RCU), pass_an_item(CLQ_BACKEND_TAGGED));
    return takes_small_integers() && passes_an_object() ? 0 : 1;
}
