/* A user's program, in both C and C++. Prints what each backend makes of one item. */
#include <clq/clq.h>
#include <clq/reclaim.h>
#include <stdio.h>

static const char *pass_an_item(clq_backend backend)
{
    static char item[] = "works";
    clq_options options = CLQ_OPTIONS_INIT;
    options.backend = backend;
    clq_queue *q = NULL;
    clq_status status = clq_create_with(&q, &options);
    if (status == CLQ_ERR_UNSUPPORTED)
        return "unsupported";
    if (status == CLQ_OK)
        status = clq_offer(q, item);
    const char *polled = (const char *)clq_poll(q);
    clq_destroy(q);
    return polled ? polled : clq_strerror(status);
}

int main(void)
{
    printf("%s: hazard %s, rcu %s, tagged %s\n", clq_version(), pass_an_item(CLQ_BACKEND_HAZARD),
           pass_an_item(CLQ_BACKEND_RCU), pass_an_item(CLQ_BACKEND_TAGGED));
    return 0;
}
