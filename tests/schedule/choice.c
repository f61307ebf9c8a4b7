#include "tests/schedule/choice.h"

#include "tests/history/stage.h"

static const struct strategy *chooser;
static struct budget remaining;
static unsigned choices_made;
static bool racing;
static struct footprint step;
static unsigned choices_before_step;

static unsigned departure_count;
static struct departure {
    unsigned index;
    unsigned option;
} departures[MOST_CHOICES];

void choices_begin(const struct strategy *strategy)
{
    chooser = strategy;
    choices_made = 0;
    departure_count = 0;
    choices_end_race();
}

void choices_begin_race(struct budget budget)
{
    remaining = budget;
    racing = true;
}

void choices_end_race(void)
{
    remaining = (struct budget){0};
    racing = false;
}

void choices_begin_step(struct footprint footprint)
{
    step = footprint;
    choices_before_step = choices_made;
}

struct footprint choices_step(void)
{
    return step;
}

void choices_widen_step(void)
{
    if (racing && chooser->widen_step)
        chooser->widen_step(choices_before_step, choices_made);
}

void choices_note_access(struct footprint footprint)
{
    if (racing && chooser->note_access)
        chooser->note_access(footprint);
}

bool can_afford(enum cost cost)
{
    return cost == COST_NOTHING || remaining.left[cost] > 0;
}

unsigned choose(struct choice choice)
{
    if (!can_afford(choice.cost) || choice.options == UINT32_C(1) << choice.usual ||
        (choice.among_threads && !racing))
        return choice.usual;
    if (choices_made == MOST_CHOICES)
        stage_fail("progress", "the schedule does not end");
    unsigned index = choices_made++;
    unsigned option = chooser->pick(&choice, index);
    if (option != choice.usual) {
        departures[departure_count++] = (struct departure){index, option};
        remaining.left[choice.cost] -= choice.cost != COST_NOTHING;
    }
    return option;
}

bool choose_whether(enum cost cost)
{
    return choose((struct choice){.options = 3, .cost = cost});
}

unsigned choose_below(unsigned limit)
{
    return choose((struct choice){.options = (uint32_t)((UINT64_C(1) << limit) - 1)});
}

bool choices_are_covered(state_function *state)
{
    return racing && chooser->has_covered && chooser->has_covered(state, &remaining, choices_made);
}

void choices_print(FILE *out)
{
    if (departure_count == 0)
        fputs("usual", out);
    for (unsigned i = 0; i < departure_count; i++)
        fprintf(out, "%s%u:%u", i > 0 ? "," : "", departures[i].index, departures[i].option);
}
