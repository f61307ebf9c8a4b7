/* Running a litmus program on the simulated machine, with weak memory. */
#ifndef LITMUS_RUN_H
#define LITMUS_RUN_H

#include "tests/schedule/choice.h"
#include "tests/schedule/litmus/program.h"

enum ending { ENDS_WELL, ENDS_MERGED, ENDS_IN_RACE };

/* One schedule, with any number of preemptions and so many stale accesses. */
enum ending program_run(const struct program *program, const struct strategy *strategy,
                        unsigned stale, struct outcome *outcome);

#endif
