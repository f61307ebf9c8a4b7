// libclq, through its shared library.
#pragma once

#include "fail.hpp"
#include "sizing.hpp"

#include <clq/clq.h>
#include <dlfcn.h>

class Clq
{
public:
    // A process measures one queue, so these are set once.
    static inline clq_options options = CLQ_OPTIONS_INIT;
    static inline bool ignores_limits = false;

    // False for a libclq.so of version 1.0, with which the program must start all the same.
    static bool find_put()
    {
        put_call = reinterpret_cast<decltype(put_call)>(dlsym(RTLD_DEFAULT, "clq_put"));
        return put_call != nullptr;
    }

    explicit Clq(Sizing sizing)
    {
        options.max_items = ignores_limits ? 0 : sizing.limit;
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

        bool try_offer(void *item)
        {
            const clq_status status = clq_offer(queue_, item);
            if (status != CLQ_ERR_FULL)
                check(status);
            return status == CLQ_OK;
        }

        void put(void *item)
        {
            check(put_call(queue_, item, CLQ_FOREVER));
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

    static inline decltype(&clq_put) put_call = nullptr;

    clq_queue *queue_ = nullptr;
};
