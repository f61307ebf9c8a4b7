// The queues that take a lock. Each takes it once for a batch.
#pragma once

#include <condition_variable>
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

    void offer_all(void *const *items, size_t count)
    {
        const std::lock_guard lock(mutex_);
        for (size_t i = 0; i < count; i++)
            items_.push_back(items[i]);
    }

    size_t drain(void **items, size_t capacity)
    {
        const std::lock_guard lock(mutex_);
        size_t count = 0;
        for (; count < capacity && !items_.empty(); items_.pop_front())
            items[count++] = items_.front();
        return count;
    }

private:
    std::mutex mutex_;
    std::deque<void *> items_;
};

// With a condition variable, which is signalled after the mutex is unlocked.
class ConditionDeque
{
public:
    using Handle = ConditionDeque &;

    void offer(void *item)
    {
        std::unique_lock lock(mutex_);
        items_.push_back(item);
        lock.unlock();
        has_item_.notify_one();
    }

    void *poll()
    {
        const std::lock_guard lock(mutex_);
        return items_.empty() ? nullptr : pop();
    }

    void *take()
    {
        std::unique_lock lock(mutex_);
        has_item_.wait(lock, [this] { return !items_.empty(); });
        return pop();
    }

private:
    void *pop()
    {
        void *item = items_.front();
        items_.pop_front();
        return item;
    }

    std::mutex mutex_;
    std::deque<void *> items_;
    std::condition_variable has_item_;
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

    void offer_all(void *const *items, size_t count)
    {
        g_async_queue_lock(queue_);
        for (size_t i = 0; i < count; i++)
            g_async_queue_push_unlocked(queue_, items[i]);
        g_async_queue_unlock(queue_);
    }

    size_t drain(void **items, size_t capacity)
    {
        g_async_queue_lock(queue_);
        size_t count = 0;
        while (count < capacity && (items[count] = g_async_queue_try_pop_unlocked(queue_)))
            count++;
        g_async_queue_unlock(queue_);
        return count;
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
        return item_of(cds_wfcq_dequeue_blocking(&head_, &tail_));
    }

    void offer_all(void *const *items, size_t count)
    {
        auto *last = new Node{{nullptr}, items[count - 1]};
        Node *first = last;
        for (size_t i = count - 1; i > 0; i--)
            first = new Node{{first}, items[i - 1]};
        ___cds_wfcq_append(head(), &tail_, first, last);
    }

    size_t drain(void **items, size_t capacity)
    {
        if (cds_wfcq_empty(head(), &tail_))
            return 0;
        cds_wfcq_dequeue_lock(&head_, &tail_);
        size_t count = 0;
        while (count < capacity &&
               (items[count] = item_of(__cds_wfcq_dequeue_blocking(head(), &tail_))))
            count++;
        cds_wfcq_dequeue_unlock(&head_, &tail_);
        return count;
    }

private:
    struct Node : cds_wfcq_node {
        void *item;
    };

    // Frees the node, if there is one.
    static void *item_of(cds_wfcq_node *link)
    {
        auto *node = static_cast<Node *>(link);
        void *item = node != nullptr ? node->item : nullptr;
        delete node;
        return item;
    }

    cds_wfcq_head_ptr_t head()
    {
        return cds_wfcq_head_cast(&head_);
    }

    alignas(128) cds_wfcq_head head_{};
    alignas(128) cds_wfcq_tail tail_{};
};
