// Measures one native queue for run.py:
//
//     clq-bench PEER
//     clq-bench clq BACKEND NODE_CAPACITY [dispose]
//
// Each line of input is "WORKLOAD THREADS ITEMS TURNS_PER_100NS", and is answered with one line of
// NAME=VALUE figures. JdkBench.java does the same for the JDK's queue.
#include "queues/boost.hpp"
#include "queues/c_peers.hpp"
#include "queues/clq.hpp"
#include "queues/locked.hpp"
#include "queues/moodycamel.hpp"
#include "queues/tbb.hpp"
#include "queues/two_cas.hpp"
#include "queues/xenium.hpp"
#include "workloads/collection.hpp"
#include "workloads/latency.hpp"
#include "workloads/throughput.hpp"

#include <iostream>

namespace
{

using Workloads = std::map<std::string, Workload>;

// Every workload for which the queue has the calls.
template <class Queue> Workloads workloads_of()
{
    Workloads all = {
        {"pairs", pairs<Queue>},       {"pairs-work", pairs_with_work<Queue>},
        {"burst", burst<Queue>},       {"pipeline", pipeline<Queue, Spinning>},
        {"calls", call_times<Queue>},  {"fairness", fairness<Queue>},
        {"hand-off", hand_off<Queue>}, {"empty", poll_empty<Queue>},
        {"memory", footprint<Queue>},
    };
    using Handle = typename Queue::Handle;
    if constexpr (requires(Handle handle) { handle.drain(nullptr, 0); })
        all["batches"] = batches<Queue>;
    if constexpr (requires(Handle handle) { handle.for_each(value_of); })
        all["iterate"] = iterate<Queue>;
    if constexpr (requires(Handle handle) { handle.size(); })
        all["size"] = count<Queue>;
    if constexpr (requires(Handle handle) { handle.remove(nullptr); })
        all["remove"] = remove_behind<Queue>;
    if constexpr (requires(Handle handle) { handle.take(); }) {
        all["blocking"] = pipeline<Queue, Blocking>;
        all["round-trip"] = round_trip<Queue>;
        all["wake-up"] = wake_up<Queue>;
    }
    return all;
}

Workloads choose_peer(const std::string &name)
{
    const std::map<std::string, Workloads> peers = {
        {"moodycamel", workloads_of<Moodycamel>()},
        {"moodycamel-tokens", workloads_of<MoodycamelTokens>()},
        {"moodycamel-blocking", workloads_of<MoodycamelBlocking>()},
        {"tbb", workloads_of<Tbb>()},
        {"boost", workloads_of<Boost>()},
        {"ramalhete-hp", workloads_of<RamalheteHp>()},
        {"ramalhete-qsbr", workloads_of<RamalheteQsbr>()},
        {"michael-scott", workloads_of<MichaelScott>()},
        {"ck", workloads_of<CkHpFifo>()},
        {"rculfqueue", workloads_of<Rculfqueue>()},
        {"wfcqueue", workloads_of<Wfcqueue>()},
        {"glib", workloads_of<GlibAsync>()},
        {"mutex", workloads_of<MutexDeque>()},
        {"two-cas",
         {{"pairs", pairs<TwoCas>},
          {"hand-off", hand_off<TwoCas>},
          {"calibrate", Chore::calibrate}}},
    };
    require(peers.contains(name), "no such queue");
    return peers.at(name);
}

Workloads choose_clq(const std::vector<std::string> &words)
{
    require(words.size() >= 3, "usage: clq-bench clq BACKEND NODE_CAPACITY [dispose]");
    require(clq_backend_parse(words[1].c_str(), &Clq::options.backend) == CLQ_OK,
            "no such backend");
    Clq::options.node_capacity = static_cast<uint32_t>(std::stoul(words[2]));
    if (words.back() == "dispose")
        Clq::options.dispose = [](void *, void *) { fail("an item was dropped"); };
    return workloads_of<Clq>();
}

void serve(const Workloads &workloads)
{
    std::string name;
    Request request;
    while (std::cin >> name >> request.threads >> request.items >> request.turns_per_100ns) {
        require(workloads.contains(name), "no such workload for this queue");
        require(request.threads > 0 && request.items >= request.threads, "too few items");
        for (const auto &[figure, value] : workloads.at(name)(request))
            std::cout << figure << '=' << value << ' ';
        std::cout << std::endl;
    }
}

} // namespace

int main(int argc, char **argv)
try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    require(!words.empty(), "name a queue, or use run.py");
    serve(words[0] == "clq" ? choose_clq(words) : choose_peer(words[0]));
} catch (const std::exception &error) {
    fail(error.what());
}
