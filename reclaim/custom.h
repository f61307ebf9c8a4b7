/* The backend that forwards to a program's own clq_reclaimer. */
#ifndef CLQ_CUSTOM_H
#define CLQ_CUSTOM_H

#include "reclaim/backend.h"

INTERNAL extern const struct backend clq_custom_backend;

#endif
