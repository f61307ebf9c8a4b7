// Work between calls: a chain of dependent shifts that touches no memory. It is calibrated once
// for a whole run, so that every queue, the JDK's too, does the same number of turns.
#pragma once

#include "workloads/workload.hpp"

#include <algorithm>

class Chore
{
public:
    Chore(unsigned seed, unsigned mean_turns) : state_(seed + 1), mean_turns_(mean_turns)
    {
    }

    // The mean, give or take a half.
    void perform()
    {
        spin(mean_turns_ / 2 + (((state_ & 0xffff) * (mean_turns_ + 1)) >> 16));
    }

    static Figures calibrate(const Request &request)
    {
        Chore chore(0, 0);
        int64_t best_ns = INT64_MAX;
        for (int trial = 0; trial < 20; trial++) {
            const int64_t start = now_ns();
            chore.spin(request.items);
            best_ns = std::min(best_ns, now_ns() - start);
        }
        return {{"turns_per_100ns",
                 100 * static_cast<double>(request.items) / static_cast<double>(best_ns)}};
    }

private:
    void spin(uint64_t turns)
    {
        for (; turns > 0; turns--) {
            state_ ^= state_ << 13;
            state_ ^= state_ >> 7;
            state_ ^= state_ << 17;
            __asm__ volatile("" : "+r"(state_));
        }
    }

    uint64_t state_;
    uint64_t mean_turns_;
};
