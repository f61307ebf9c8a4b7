// Boost.Lockfree: Michael and Scott's queue with tagged pointers and a free list.
#pragma once

#include "fail.hpp"

#include <boost/lockfree/queue.hpp>

class Boost
{
public:
    using Handle = Boost &;

    void offer(void *item)
    {
        require(queue_.push(item), "out of memory");
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.pop(item) ? item : nullptr;
    }

private:
    boost::lockfree::queue<void *> queue_{1024};
};
