#include <thread>

extern "C" void run_on_std_thread(void (*body)(void *), void *context)
{
    std::thread(body, context).join();
}
