/*
 * An event loop that receives messages from another thread. The queue's descriptor sits in the set
 * like any socket, and the loop never reads it. epoll and kqueue do as well, edge-triggered too.
 */
#define _POSIX_C_SOURCE 200809L
#include "must.h"

#include <errno.h>
#include <time.h>

#if defined(_WIN32)
#include <windows.h>

/* Here the descriptor is the HANDLE of an event. */
static void wait_for(int fd)
{
    if (WaitForSingleObject((HANDLE)(intptr_t)fd, INFINITE) == WAIT_FAILED)
        die("WaitForSingleObject", "failed");
}
#else
#include <poll.h>

static void wait_for(int fd)
{
    if (poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1) < 0 && errno != EINTR)
        die("poll", strerror(errno));
}
#endif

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

int main(void)
{
    clq_queue *inbox;
    must(clq_create(&inbox, CLQ_BACKEND_DEFAULT));
    int fd;
    must(clq_eventfd(inbox, &fd));
    pthread_t thread;
    start_threads(&thread, 1, sender, inbox);

    do
        wait_for(fd);
    while (read_inbox(inbox));

    join_threads(&thread, 1);
    clq_destroy(inbox);
}
