/* C++ exceptions, for leaving_test.c. */
#include <stdexcept>

extern "C" void throw_exception()
{
    throw std::runtime_error("from a callback");
}

extern "C" bool catch_exception(void (*body)(void *), void *context)
{
    try {
        body(context);
    } catch (const std::runtime_error &) {
        return true;
    }
    return false;
}
