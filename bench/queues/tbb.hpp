// oneTBB's unbounded queue, on its own scalable allocator.
#pragma once

#include <oneapi/tbb/concurrent_queue.h>

class Tbb
{
public:
    using Handle = Tbb &;

    void offer(void *item)
    {
        queue_.push(item);
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.try_pop(item) ? item : nullptr;
    }

private:
    tbb::concurrent_queue<void *> queue_;
};
