/* What the portable tests use of POSIX, and mingw-w64 lacks. The build includes it in each file. */
#ifndef TESTS_WINDOWS_MISSING_H
#define TESTS_WINDOWS_MISSING_H

#include <stdbool.h>

int setenv(const char *name, const char *value, int overwrite);
int unsetenv(const char *name);
int gettid(void);

/* Whether the thread is in WaitOnAddress. One that has just been woken may still count. */
bool thread_is_asleep(int id);

#endif
