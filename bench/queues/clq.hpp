// libclq, through its shared library.
#pragma once

#include "fail.hpp"

#include <clq/clq.h>

class Clq
{
public:
    // A process measures one queue, so these are set once.
    static inline clq_options options = CLQ_OPTIONS_INIT;

    Clq()
    {
        check(clq_create_with(&queue_, &options));
    }

    Clq(const Clq &) = delete;

    ~Clq()
    {
        clq_destroy(queue_);
    }

    class Handle
    {
    public:
        explicit Handle(Clq &owner) : queue_(owner.queue_)
        {
        }

        void offer(void *item)
        {
            check(clq_offer(queue_, item));
        }

        void *poll()
        {
            return clq_poll(queue_);
        }

        void offer_all(void *const *items, size_t count)
        {
            check(clq_offer_all(queue_, items, count));
        }

        size_t drain(void **items, size_t capacity)
        {
            return clq_drain(queue_, items, capacity);
        }

        void *take()
        {
            void *item = nullptr;
            check(clq_take(queue_, &item, CLQ_FOREVER));
            return item;
        }

        template <class Visit> void for_each(Visit visit)
        {
            clq_iter *iterator = nullptr;
            check(clq_iter_open(queue_, &iterator));
            while (void *item = clq_iter_next(iterator))
                visit(item);
            clq_iter_close(iterator);
        }

        size_t size()
        {
            return clq_size(queue_);
        }

        bool remove(void *item)
        {
            return clq_remove(queue_, item);
        }

    private:
        clq_queue *queue_;
    };

private:
    static void check(clq_status status)
    {
        if (status != CLQ_OK)
            fail(clq_strerror(status));
    }

    clq_queue *queue_ = nullptr;
};
