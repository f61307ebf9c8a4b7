#include "tests/schedule/weak/calls.h"

#include "tests/history/stage.h"
#include "tests/schedule/weak/sync.h"
#include "tests/schedule/weak/views.h"

enum { MOST_TIMES = 4096 };

static struct moment {
    vector_clock happened;
    unsigned thread;
} moments[MOST_TIMES];

static uint64_t first_time;
static bool is_announced;

void calls_reset(bool announced)
{
    first_time = UINT64_MAX;
    is_announced = announced;
}

static void note(uint64_t time)
{
    if (first_time > time)
        first_time = time;
    if (time - first_time >= MOST_TIMES)
        stage_fail("simulator", "there are too many calls");
    moments[time - first_time] = (struct moment){views[this_thread].happened, this_thread};
}

void calls_note_begin(uint64_t time)
{
    if (is_announced)
        sync_acquire(&is_announced);
    note(time);
}

void calls_note_end(uint64_t time)
{
    note(time);
    if (is_announced)
        sync_release(&is_announced);
}

/* A release by the call's own last access comes before its return, so it takes a later one. */
bool calls_are_ordered(uint64_t ended, uint64_t began)
{
    if (ended < first_time)
        return true;
    const struct moment *end = &moments[ended - first_time];
    const struct moment *beginning = &moments[began - first_time];
    return end->thread == beginning->thread ||
           beginning->happened[end->thread] > end->happened[end->thread];
}
