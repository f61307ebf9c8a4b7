#include "tests/windows/posix/missing.h"

#include "tests/support/process.h"
#include "tests/support/require.h"

#include <poll.h>
#include <stdint.h>
#include <windows.h>

int setenv(const char *name, const char *value, int overwrite)
{
    require(overwrite);
    return _putenv_s(name, value);
}

int unsetenv(const char *name)
{
    return _putenv_s(name, "");
}

int gettid(void)
{
    return (int)GetCurrentThreadId();
}

bool thread_is_asleep(int id)
{
    enum { STUB_BYTES = 32 };
    const uintptr_t stub =
        (uintptr_t)GetProcAddress(GetModuleHandleA("ntdll"), "NtWaitForAlertByThreadId");
    require(stub);
    HANDLE thread = OpenThread(THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT, FALSE, (DWORD)id);
    if (!thread)
        return false;
    CONTEXT context = {.ContextFlags = CONTEXT_CONTROL};
    SuspendThread(thread);
    const bool asleep = GetThreadContext(thread, &context) && context.Rip - stub < STUB_BYTES;
    ResumeThread(thread);
    CloseHandle(thread);
    return asleep;
}

int poll(struct pollfd *watch, unsigned count, int timeout_ms)
{
    require(count == 1 && watch->events == POLLIN);
    const DWORD result = WaitForSingleObject((HANDLE)(intptr_t)watch->fd, (DWORD)timeout_ms);
    require(result == WAIT_OBJECT_0 || result == WAIT_TIMEOUT);
    watch->revents = result == WAIT_OBJECT_0 ? POLLIN : 0;
    return result == WAIT_OBJECT_0;
}

pid_t child_fork(void)
{
    require_failed(__FILE__, __LINE__, "a system that can fork");
}

int child_wait(pid_t child)
{
    (void)child;
    require_failed(__FILE__, __LINE__, "a system that can fork");
}
