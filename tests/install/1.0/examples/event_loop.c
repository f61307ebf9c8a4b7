/*
 * An epoll loop that receives messages from another thread. The queue's descriptor sits in the set
 * like any socket, level-triggered or edge-triggered, and the loop never reads it.
 */
#define _POSIX_C_SOURCE 200809L
#include "must.h"

#include <errno.h>
#include <sys/epoll.h>
#include <time.h>
#include <unistd.h>

enum { MESSAGES = 20, MESSAGE_SIZE = 32 };

static void *sender(void *inbox)
{
    for (int i = 1; i <= MESSAGES; i++) {
        char *message = must_allocate(MESSAGE_SIZE);
        snprintf(message, MESSAGE_SIZE, "message %d", i);
        must(clq_offer(inbox, message));
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    clq_close(inbox);
    return NULL;
}

/* Takes messages until none is left, which clears the descriptor. Says whether more may come. */
static bool read_inbox(clq_queue *inbox)
{
    void *message;
    clq_status status;
    while ((status = clq_take(inbox, &message, 0)) == CLQ_OK) {
        puts(message);
        free(message);
    }
    return status == CLQ_ERR_TIMEOUT;
}

static int watch(clq_queue *inbox)
{
    int fd;
    must(clq_eventfd(inbox, &fd));
    int epoll = epoll_create1(EPOLL_CLOEXEC);
    struct epoll_event event = {.events = EPOLLIN | EPOLLET, .data.ptr = inbox};
    if (epoll < 0 || epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) != 0)
        die("epoll", strerror(errno));
    return epoll;
}

int main(void)
{
    clq_queue *inbox;
    must(clq_create(&inbox, CLQ_BACKEND_DEFAULT));
    int epoll = watch(inbox);
    pthread_t thread;
    start_threads(&thread, 1, sender, inbox);

    for (bool open = true; open;) {
        struct epoll_event event;
        if (epoll_wait(epoll, &event, 1, -1) == 1)
            open = read_inbox(event.data.ptr);
        else if (errno != EINTR)
            die("epoll_wait", strerror(errno));
    }

    join_threads(&thread, 1);
    close(epoll);
    clq_destroy(inbox);
}
