#include "tests/host/plugin.h"

const struct copy *plugin_copy(void)
{
    static const struct copy copy = THIS_COPY;
    return &copy;
}
