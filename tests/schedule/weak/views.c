#include "tests/schedule/weak/views.h"

#include "tests/history/stage.h"

#include <string.h>

struct view views[THREADS];

void views_reset(void)
{
    memset(views, 0, sizeof views);
}

int16_t views_tick(unsigned thread)
{
    struct view *view = &views[thread];
    int16_t time = ++view->happened[thread];
    if (time == NEVER - 1)
        stage_fail("simulator", "thread %u has more events than a clock can count", thread);
    view->caused[thread] = time;
    return time;
}
