/* Follows a list of departures, such as "0:1,57:2": at choice 57, take option 2. */
#include "tests/history/stage.h"
#include "tests/schedule/strategies.h"

#include <stdlib.h>
#include <string.h>

static const char *unread;
static bool started;

static bool advance(void)
{
    if (started && *unread)
        stage_fail("replay", "the schedule ended before %s", unread);
    return started = !started;
}

static unsigned pick(const struct choice *choice, unsigned index)
{
    char *end;
    if (strtoul(unread, &end, 10) != index || *end != ':')
        return choice->usual;
    unsigned long option = strtoul(end + 1, &end, 10);
    if (option >= 32 || !(choice->options >> option & 1))
        stage_fail("replay", "choice %u has no option %lu", index, option);
    unread = end + (*end == ',');
    return (unsigned)option;
}

const struct strategy *replay_strategy(const char *departures)
{
    static const struct strategy strategy = {.advance = advance, .pick = pick};
    unread = strcmp(departures, "usual") == 0 ? "" : departures;
    started = false;
    return &strategy;
}
