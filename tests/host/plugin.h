/* A shared object that has a private copy of the library, and hands out that copy's calls. */
#ifndef TESTS_PLUGIN_H
#define TESTS_PLUGIN_H

#include <clq/clq.h>

struct copy {
    __typeof__(clq_create_with) *create_with;
    __typeof__(clq_destroy) *destroy;
    __typeof__(clq_offer) *offer;
    __typeof__(clq_poll) *poll;
    __typeof__(clq_take) *take;
    __typeof__(clq_retire) *retire;
};

#define THIS_COPY                                                                                  \
    {                                                                                              \
        clq_create_with, clq_destroy, clq_offer, clq_poll, clq_take, clq_retire                    \
    }

const struct copy *plugin_copy(void);

#endif
