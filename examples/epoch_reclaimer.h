/*
 * A libclq backend on Concurrency Kit's epochs. Copy this file and epoch_reclaimer.c, link with
 * -lck, and create queues with:
 *
 *     options.backend = CLQ_BACKEND_CUSTOM;
 *     options.reclaimer = &epoch_reclaimer;
 *
 * Each queue has its own epoch, so a stalled thread or an open iterator holds back the nodes of
 * that queue alone. A thread that fork cuts off in mid-call stays stalled for good in the child.
 */
#ifndef EPOCH_RECLAIMER_H
#define EPOCH_RECLAIMER_H

#include <clq/reclaim.h>

extern const clq_reclaimer epoch_reclaimer;

#endif
