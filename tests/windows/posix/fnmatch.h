/* fnmatch, in which only * is special. */
#ifndef TESTS_WINDOWS_FNMATCH_H
#define TESTS_WINDOWS_FNMATCH_H

static inline int fnmatch(const char *pattern, const char *text, int flags)
{
    if (*pattern == '*')
        return fnmatch(pattern + 1, text, flags) && (!*text || fnmatch(pattern, text + 1, flags));
    return *pattern != *text || (*text && fnmatch(pattern + 1, text + 1, flags));
}

#endif
