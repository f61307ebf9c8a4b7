/* poll, for one HANDLE from clq_eventfd. */
#ifndef TESTS_WINDOWS_POLL_H
#define TESTS_WINDOWS_POLL_H

enum { POLLIN = 1 };

struct pollfd {
    int fd;
    short events;
    short revents;
};

int poll(struct pollfd *watch, unsigned count, int timeout_ms);

#endif
