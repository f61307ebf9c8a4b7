// The queues that take a lock.
#pragma once

#include <deque>
#include <glib.h>
#include <mutex>
#include <urcu/wfcqueue.h>

class MutexDeque
{
public:
    using Handle = MutexDeque &;

    void offer(void *item)
    {
        const std::lock_guard lock(mutex_);
        items_.push_back(item);
    }

    void *poll()
    {
        const std::lock_guard lock(mutex_);
        if (items_.empty())
            return nullptr;
        void *item = items_.front();
        items_.pop_front();
        return item;
    }

private:
    std::mutex mutex_;
    std::deque<void *> items_;
};

class GlibAsync
{
public:
    using Handle = GlibAsync &;

    GlibAsync() = default;
    GlibAsync(const GlibAsync &) = delete;

    ~GlibAsync()
    {
        g_async_queue_unref(queue_);
    }

    void offer(void *item)
    {
        g_async_queue_push(queue_, item);
    }

    void *poll()
    {
        return g_async_queue_try_pop(queue_);
    }

    void *take()
    {
        return g_async_queue_pop(queue_);
    }

private:
    GAsyncQueue *queue_ = g_async_queue_new();
};

// liburcu's wfcqueue: offers are wait-free, and consumers share a mutex.
class Wfcqueue
{
public:
    using Handle = Wfcqueue &;

    Wfcqueue()
    {
        cds_wfcq_init(&head_, &tail_);
    }

    Wfcqueue(const Wfcqueue &) = delete;

    ~Wfcqueue()
    {
        cds_wfcq_destroy(&head_, &tail_);
    }

    void offer(void *item)
    {
        cds_wfcq_enqueue(head(), &tail_, new Node{{nullptr}, item});
    }

    void *poll()
    {
        if (cds_wfcq_empty(head(), &tail_))
            return nullptr;
        auto *node = static_cast<Node *>(cds_wfcq_dequeue_blocking(&head_, &tail_));
        void *item = node != nullptr ? node->item : nullptr;
        delete node;
        return item;
    }

private:
    struct Node : cds_wfcq_node {
        void *item;
    };

    cds_wfcq_head_ptr_t head()
    {
        return cds_wfcq_head_cast(&head_);
    }

    alignas(128) cds_wfcq_head head_{};
    alignas(128) cds_wfcq_tail tail_{};
};
