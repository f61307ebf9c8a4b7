/* The stage for scripts on simulated threads. Its time is a count of calls begun and ended. */
#ifndef SCHEDULE_TIMELINE_H
#define SCHEDULE_TIMELINE_H

void timeline_reset(void);

#endif
