// The queues with a limit. In each of them, a thread that stalls in a call can block the others.
#pragma once

#include "fail.hpp"
#include "sizing.hpp"

#include <apr_general.h>
#include <apr_queue.h>
#include <atomic_queue/atomic_queue.h>
#include <condition_variable>
#include <mutex>
#include <oneapi/tbb/concurrent_queue.h>
#include <vector>
#include <xenium/vyukov_bounded_queue.hpp>

class TbbBounded
{
public:
    using Handle = TbbBounded &;

    explicit TbbBounded(Sizing sizing)
    {
        if (sizing.limit != 0)
            queue_.set_capacity(static_cast<std::ptrdiff_t>(sizing.limit));
    }

    // With no limit: it is the only queue of oneTBB's on which a consumer can sleep.
    void offer(void *item)
    {
        queue_.push(item);
    }

    bool try_offer(void *item)
    {
        return queue_.try_push(item);
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.try_pop(item) ? item : nullptr;
    }

    void put(void *item)
    {
        queue_.push(item);
    }

    void *take()
    {
        void *item = nullptr;
        queue_.pop(item);
        return item;
    }

private:
    tbb::concurrent_bounded_queue<void *> queue_;
};

// It is fastest with a size that is known when it is compiled. put and take spin, and never sleep.
template <unsigned Limit> class AtomicQueue
{
public:
    using Handle = AtomicQueue &;

    explicit AtomicQueue(Sizing sizing)
    {
        require(sizing.limit == Limit, "atomic_queue was not compiled for this limit");
    }

    bool try_offer(void *item)
    {
        return queue_.try_push(item);
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.try_pop(item) ? item : nullptr;
    }

    void put(void *item)
    {
        queue_.push(item);
    }

    void *take()
    {
        return queue_.pop();
    }

private:
    atomic_queue::AtomicQueue<void *, Limit> queue_;
};

// Its weak calls may report a queue full or empty that is not, and are the faster for it.
template <bool Weak> class Vyukov
{
public:
    using Handle = Vyukov &;

    explicit Vyukov(Sizing sizing) : queue_(sizing.limit)
    {
    }

    bool try_offer(void *item)
    {
        return queue_.try_push(item);
    }

    void *poll()
    {
        void *item = nullptr;
        return queue_.try_pop(item) ? item : nullptr;
    }

private:
    xenium::vyukov_bounded_queue<void *, xenium::policy::default_to_weak<Weak>> queue_;
};

class AprQueue
{
public:
    using Handle = AprQueue &;

    explicit AprQueue(Sizing sizing)
    {
        check(apr_initialize());
        check(apr_pool_create(&pool_, nullptr));
        check(apr_queue_create(&queue_, static_cast<unsigned>(sizing.limit), pool_));
    }

    AprQueue(const AprQueue &) = delete;

    ~AprQueue()
    {
        apr_pool_destroy(pool_);
        apr_terminate();
    }

    bool try_offer(void *item)
    {
        return succeeded(apr_queue_trypush(queue_, item));
    }

    void *poll()
    {
        void *item = nullptr;
        return succeeded(apr_queue_trypop(queue_, &item)) ? item : nullptr;
    }

    void put(void *item)
    {
        while (!succeeded(apr_queue_push(queue_, item)))
            continue;
    }

    void *take()
    {
        void *item = nullptr;
        while (!succeeded(apr_queue_pop(queue_, &item)))
            continue;
        return item;
    }

private:
    static void check(apr_status_t status)
    {
        require(status == APR_SUCCESS, "a call of APR failed");
    }

    // A sleeper that wakes to find that another got there first is told APR_EINTR.
    static bool succeeded(apr_status_t status)
    {
        if (status == APR_EAGAIN || status == APR_EINTR)
            return false;
        check(status);
        return true;
    }

    apr_pool_t *pool_ = nullptr;
    apr_queue_t *queue_ = nullptr;
};

// A ring under a mutex, with two condition variables that are signalled after it is unlocked.
class MutexRing
{
public:
    using Handle = MutexRing &;

    explicit MutexRing(Sizing sizing) : ring_(sizing.limit)
    {
    }

    bool try_offer(void *item)
    {
        Lock lock(mutex_);
        if (count_ == ring_.size())
            return false;
        push(lock, item);
        return true;
    }

    void *poll()
    {
        Lock lock(mutex_);
        return count_ > 0 ? pop(lock) : nullptr;
    }

    void put(void *item)
    {
        Lock lock(mutex_);
        has_room_.wait(lock, [this] { return count_ < ring_.size(); });
        push(lock, item);
    }

    void *take()
    {
        Lock lock(mutex_);
        has_item_.wait(lock, [this] { return count_ > 0; });
        return pop(lock);
    }

private:
    using Lock = std::unique_lock<std::mutex>;

    [[nodiscard]] size_t wrapped(size_t at) const
    {
        return at < ring_.size() ? at : at - ring_.size();
    }

    void push(Lock &lock, void *item)
    {
        ring_[wrapped(first_ + count_++)] = item;
        lock.unlock();
        has_item_.notify_one();
    }

    void *pop(Lock &lock)
    {
        void *item = ring_[first_];
        first_ = wrapped(first_ + 1);
        count_--;
        lock.unlock();
        has_room_.notify_one();
        return item;
    }

    std::mutex mutex_;
    size_t first_ = 0;
    size_t count_ = 0;
    alignas(128) std::vector<void *> ring_;
    std::condition_variable has_item_;
    std::condition_variable has_room_;
};
