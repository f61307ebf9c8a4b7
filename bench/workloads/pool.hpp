// A thread pool: a dispatcher works between jobs, and hands each to workers that sleep for want of
// one. No thread is pinned, since where a woken worker runs is part of what a pool costs.
#pragma once

#include "workloads/chore.hpp"
#include "workloads/latency.hpp"
#include "workloads/workload.hpp"

#include <ctime>
#include <latch>

// The time from offer to start of a few thousand jobs at most, spread over a run. The others
// read no clock. Workers never touch the dispatcher's times, so timing moves no line between them.
class Delays
{
public:
    // An odd stride does not keep step with a queue's blocks or its limit.
    explicit Delays(uint64_t jobs)
        : stride_((jobs / 2048) | 1), offered_ns_((jobs + stride_ - 1) / stride_),
          started_ns_(offered_ns_.size())
    {
    }

    void offering(uint64_t job)
    {
        stamp(offered_ns_, job);
    }

    void starting(uint64_t job)
    {
        stamp(started_ns_, job);
    }

    [[nodiscard]] double p99_ns() const
    {
        std::vector<int64_t> delays(offered_ns_.size());
        std::transform(started_ns_.begin(), started_ns_.end(), offered_ns_.begin(), delays.begin(),
                       std::minus());
        return percentiles(delays).at("p99");
    }

private:
    void stamp(std::vector<int64_t> &times, uint64_t job) const
    {
        if (job % stride_ == 0)
            times[job / stride_] = now_ns();
    }

    uint64_t stride_;
    std::vector<int64_t> offered_ns_;
    std::vector<int64_t> started_ns_;
};

// Jobs are numbered from 0. After them comes one more item for each worker, which ends it.
template <class Queue, bool Limited> class Pool
{
public:
    static Figures run(const Request &request)
    {
        require(request.threads > 1, "a pool needs a dispatcher and a worker");
        return Pool(request).measure();
    }

private:
    explicit Pool(const Request &request)
        : queue_({.limit = Limited ? request.size : 0}), request_(request),
          workers_(request.threads - 1), delays_(request.items), ready_(workers_)
    {
    }

    Figures measure()
    {
        Port<Queue> port(queue_);
        std::vector<int64_t> ended_ns(workers_);
        std::vector<std::thread> threads;
        threads.reserve(workers_);
        for (unsigned index = 0; index < workers_; index++)
            threads.emplace_back([this, index, &ended_ns] { ended_ns[index] = work(index); });
        ready_.wait();
        std::this_thread::sleep_for(std::chrono::milliseconds(3)); // for them to fall asleep

        const std::clock_t cpu_before = std::clock();
        const int64_t began_ns = now_ns();
        dispatch(port);
        // The process's clock can be a tick behind for a thread that still runs on another core.
        for (std::thread &thread : threads)
            thread.join();
        const double cpu_us = 1e6 * static_cast<double>(std::clock() - cpu_before) / CLOCKS_PER_SEC;

        const int64_t last_ns = *std::max_element(ended_ns.begin(), ended_ns.end());
        const double wall_us = static_cast<double>(last_ns - began_ns) / 1e3;
        const auto jobs = static_cast<double>(request_.items);
        return {{"rate", 1e3 * jobs / wall_us}, // thousand jobs a second
                {"cpu", cpu_us / jobs},
                {"p99", delays_.p99_ns() / 1e3},
                {"cores_busy", cpu_us / wall_us}};
    }

    [[gnu::flatten]] void dispatch(Port<Queue> &port)
    {
        Chore chore(workers_, request_.gap_turns);
        for (uint64_t job = 0; job < request_.items; job++) {
            chore.perform();
            delays_.offering(job);
            hand_over(port, job);
        }
        for (unsigned index = 0; index < workers_; index++)
            hand_over(port, request_.items + index);
    }

    static void hand_over(Port<Queue> &port, uint64_t number)
    {
        if constexpr (Limited)
            port.put(number);
        else
            port.offer(number);
    }

    // Says when it ended.
    [[gnu::flatten]] int64_t work(unsigned index)
    {
        Port<Queue> port(queue_);
        Chore chore(index, request_.turns);
        ready_.count_down();
        for (uint64_t job = port.take(); job < request_.items; job = port.take()) {
            delays_.starting(job);
            chore.perform();
        }
        return now_ns();
    }

    Audited<Queue> queue_;
    Request request_;
    unsigned workers_;
    Delays delays_;
    std::latch ready_;
};

template <class Queue> constexpr Workload pool = Pool<Queue, false>::run;
template <class Queue> constexpr Workload bounded_pool = Pool<Queue, true>::run;
