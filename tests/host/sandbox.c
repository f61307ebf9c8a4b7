#include "tests/host/sandbox.h"

#include "tests/support/conditions.h"
#include "tests/support/process.h"
#include "tests/support/require.h"
#include "tests/support/threads.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(SYS_mmap2)
#define MMAP_CALL SYS_mmap2
#else
#define MMAP_CALL SYS_mmap
#endif

#define LOAD_CALL_NUMBER BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))
#define ANSWER(action) BPF_STMT(BPF_RET | BPF_K, action)
#define ANSWER_CALL(number, action)                                                                \
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1), ANSWER(action)
#define ALLOW(number) ANSWER_CALL(number, SECCOMP_RET_ALLOW)
#define ALLOW_MALLOC                                                                               \
    ALLOW(SYS_brk), ALLOW(MMAP_CALL), ALLOW(SYS_munmap), ALLOW(SYS_mprotect), ALLOW(SYS_madvise)

void sandbox_or_skip(void)
{
    unsigned action = SECCOMP_RET_TRAP;
    if (is_emulated() || syscall(SYS_seccomp, SECCOMP_GET_ACTION_AVAIL, 0, &action) != 0) {
        puts("skipped: there are no seccomp filters in this kernel, or under an emulator");
        exit(EXIT_SKIPPED);
    }
}

static int install(struct sock_filter *filter, unsigned short length, unsigned flags)
{
    struct sock_fprog program = {length, filter};
    require(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    long result = syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program);
    require(flags == SECCOMP_FILTER_FLAG_NEW_LISTENER ? result >= 0 : result == 0);
    return (int)result;
}

void sandbox_refuse_membarrier(void)
{
    struct sock_filter filter[] = {
        LOAD_CALL_NUMBER,
        ANSWER_CALL(SYS_membarrier, SECCOMP_RET_ERRNO | EPERM),
        ANSWER(SECCOMP_RET_ALLOW),
    };
    install(filter, COUNT_OF(filter), SECCOMP_FILTER_FLAG_TSYNC);
    require(syscall(SYS_membarrier, 0, 0, 0) == -1 && errno == EPERM);
}

void sandbox_refuse_threads(void)
{
    struct sock_filter filter[] = {
        LOAD_CALL_NUMBER,
        ANSWER_CALL(SYS_clone, SECCOMP_RET_ERRNO | EAGAIN),
        ANSWER_CALL(SYS_clone3, SECCOMP_RET_ERRNO | EAGAIN),
        ANSWER(SECCOMP_RET_ALLOW),
    };
    install(filter, COUNT_OF(filter), 0);
}

static atomic_int listener = -1;
static atomic_size_t calls_counted;

/* The kernel holds each call until this thread has counted it. */
static void count_calls(void *counted_thread, size_t index)
{
    (void)index;
    await(listener >= 0);
    for (;;) {
        struct seccomp_notif call = {0};
        if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0)
            continue;
        calls_counted += call.pid == (uintptr_t)counted_thread;
        struct seccomp_notif_resp answer = {call.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE};
        require(ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &answer) == 0 || errno == ENOENT);
    }
}

void sandbox_count_system_calls(void)
{
    struct sock_filter filter[] = {
        LOAD_CALL_NUMBER,
        ALLOW_MALLOC,
        ALLOW(SYS_exit_group),
        ANSWER(SECCOMP_RET_USER_NOTIF),
    };
    team_start(1, count_calls, (void *)(uintptr_t)gettid());
    listener = install(filter, COUNT_OF(filter), SECCOMP_FILTER_FLAG_NEW_LISTENER);
}

size_t sandbox_system_calls(void)
{
    return calls_counted;
}

static void exit_trapped(int signal)
{
    (void)signal;
    _exit(SANDBOX_TRAPPED);
}

void sandbox_trap_system_calls(void)
{
    struct sock_filter filter[] = {
        LOAD_CALL_NUMBER,
        ALLOW_MALLOC,
        ALLOW(SYS_exit_group),
        ANSWER(SECCOMP_RET_TRAP),
    };
    signal(SIGSYS, exit_trapped);
    install(filter, COUNT_OF(filter), 0);
}
