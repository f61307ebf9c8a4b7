import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Scanner;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The workloads of workloads/ on the JDK's ConcurrentLinkedQueue, behind the protocol that main.cpp
 * describes. The arguments are the cores to run on.
 */
public final class JdkBench {
    /** Few enough to stay in the cache: a run pays for neither making nor fetching items. */
    private static final Item[] ITEMS = new Item[1024];

    private static String[] cores;
    private static volatile long sink;
    private static Object escaped;

    private final int threads;
    private final int items;
    private final int meanTurns;
    private final int size;

    private JdkBench(int threads, int items, int meanTurns, int size) {
        this.threads = threads;
        this.items = items;
        this.meanTurns = meanTurns;
        this.size = size;
    }

    public static void main(String[] arguments) {
        cores = arguments;
        Arrays.setAll(ITEMS, Item::new);
        for (Scanner in = new Scanner(System.in); in.hasNext();) {
            String workload = in.next();
            System.gc();
            JdkBench bench = new JdkBench(in.nextInt(), in.nextInt(), in.nextInt(), in.nextInt());
            in.nextInt(); // the gap, which only pools have
            System.out.println(bench.run(workload));
        }
    }

    private String run(String workload) {
        return switch (workload) {
            case "pairs" -> pairs();
            case "pairs-work" -> pairsWithWork();
            case "burst" -> burst();
            case "pipeline" -> pipeline();
            case "producer-work" -> producerWithWork();
            case "among" -> among();
            case "deal" -> deal();
            case "urgent" -> urgentFirst();
            case "create" -> createEach();
            case "batches" -> batches();
            case "iterate" -> iterate();
            case "size" -> inspect(items, 1, queue -> require(queue.size() == items, "wrong size"));
            case "empty" -> inspect(0, 1, queue -> require(queue.poll() == null, "not empty"));
            case "remove" -> removeBehind();
            case "memory" -> footprint();
            case "calls" -> callTimes();
            case "fairness" -> fairness();
            case "hand-off" -> handOff();
            default -> throw new IllegalArgumentException("no such workload: " + workload);
        };
    }

    private String pairs() {
        int share = items / threads;
        return shareQueue(threads, (member, port) -> member.timed(() -> {
            for (int number = 0; number < share; number++) {
                port.offer(number);
                port.receive();
            }
        })).rate(share * threads);
    }

    private String pairsWithWork() {
        int share = items / threads;
        return shareQueue(threads, (member, port) -> member.timed(() -> {
            long state = member.index + 1;
            for (int number = 0; number < share; number++) {
                port.offer(number);
                state = chore(state);
                port.receive();
                state = chore(state);
            }
            sink = state;
        })).rate(share * threads);
    }

    private long chore(long state) {
        int turns = meanTurns / 2 + (int) (((state & 0xffff) * (meanTurns + 1)) >> 16);
        for (; turns > 0; turns--) {
            state ^= state << 13;
            state ^= state >>> 7;
            state ^= state << 17;
        }
        return state;
    }

    private String burst() {
        return shareQueue(1, (member, port) -> member.timed(() -> {
            port.offerMany(items);
            port.receive(items);
        })).rate(items);
    }

    private String pipeline() {
        int producers = threads / 2;
        int share = items / producers;
        return shareQueue(2 * producers, (member, port) -> member.timed(
            member.index < producers ? () -> port.offerMany(share) : () -> port.receive(share)
        )).rate(share * producers);
    }

    private String producerWithWork() {
        return shareQueue(2, (member, port) -> member.timed(member.index == 0 ? () -> {
            long state = 1;
            for (int number = 0; number < items; number++) {
                state = chore(state);
                port.offer(number);
            }
            sink = state;
        } : () -> port.receive(items))).rate(items);
    }

    private int nextAround(int at) {
        return at + 1 < size ? at + 1 : 0;
    }

    private String among() {
        return shareQueues(1, size, (member, ports) -> {
            for (Port port : ports)
                port.offer(0);
            member.timed(() -> {
                for (int number = 0, from = 0, to = size / 2; number < items; number++) {
                    ports[from].receive();
                    ports[to].offer(number);
                    from = nextAround(from);
                    to = nextAround(to);
                }
            });
            for (Port port : ports)
                port.receive(port.queue.size());
        }).rate(items);
    }

    private String deal() {
        return shareQueues(2, size, (member, ports) -> member.timed(member.index == 0 ? () -> {
            for (int number = 0, at = 0; number < items; number++, at = nextAround(at))
                ports[at].offer(number);
        } : () -> {
            for (int left = items, misses = 0; left > 0;) {
                int before = left;
                for (Port port : ports)
                    left -= port.tryReceive() ? 1 : 0;
                if (left == before)
                    pause(++misses);
                else
                    misses = 0;
            }
        })).rate(items);
    }

    private String urgentFirst() {
        return shareQueues(2, 2, (member, ports) -> member.timed(
            member.index == 0 ? () -> ports[1].offerMany(items) : () -> {
                for (int left = items; left > 0; left--) {
                    for (int misses = 1; !ports[0].tryReceive() && !ports[1].tryReceive(); misses++)
                        pause(misses);
                }
            })).rate(items);
    }

    private String createEach() {
        return runTeam(1, member -> member.timed(() -> {
            for (int number = 0; number < items; number++) {
                ConcurrentLinkedQueue<Item> queue = new ConcurrentLinkedQueue<>();
                escaped = queue;
                queue.offer(item(number));
                require(queue.poll() == item(number), "the item taken was not offered");
            }
        })).rate(items);
    }

    /** The queue has addAll, but no call that takes several items. */
    private String batches() {
        int total = items / size * size;
        return shareQueue(2, (member, port) -> member.timed(
            member.index == 0 ? () -> port.offerBatches(total, size) : () -> port.receive(total)
        )).rate(total);
    }

    private String iterate() {
        long sum = 0;
        for (int number = 0; number < items; number++)
            sum += item(number).value;
        long expected = sum;
        return inspect(items, items, queue -> {
            long seen = 0;
            for (Item item : queue)
                seen += item.value;
            require(seen == expected, "wrong checksum: the items seen are not those offered");
        });
    }

    private static String inspect(int length, long per,
                                  Consumer<ConcurrentLinkedQueue<Item>> look) {
        long[] looks = {0};
        Timing timing = shareQueue(1, (member, port) -> {
            port.offerMany(length);
            member.timed(() -> {
                long end = System.nanoTime() + 20_000_000;
                for (; System.nanoTime() < end; looks[0] += looks[0] + 1) {
                    for (long left = looks[0] + 1; left > 0; left--)
                        look.accept(port.queue);
                }
            });
            port.receive(length);
        });
        return timing.each(looks[0] * per);
    }

    private String removeBehind() {
        return shareQueue(1, (member, port) -> {
            port.offer(0);
            member.timed(() -> {
                for (int number = 0; number < items; number++) {
                    port.offer(number | 1);
                    port.remove(number | 1);
                }
            });
            port.receive();
        }).each(items);
    }

    private String footprint() {
        Audited audited = new Audited();
        long growth;
        try (Port port = new Port(audited)) {
            long before = liveBytes();
            port.offerMany(items);
            growth = liveBytes() - before;
            port.receive(items);
        }
        audited.verify();
        return "bytes=" + (double) growth / items;
    }

    private static long liveBytes() {
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    private String callTimes() {
        int share = items / threads;
        long[] times = new long[2 * share * threads];
        shareQueue(threads, (member, port) -> member.timed(() -> {
            long before = System.nanoTime();
            for (int number = member.index * share; number < (member.index + 1) * share; number++) {
                port.offer(number);
                long between = System.nanoTime();
                port.receive();
                long after = System.nanoTime();
                times[2 * number] = between - before;
                times[2 * number + 1] = after - between;
                before = after;
            }
        }));
        Arrays.sort(times);
        int last = times.length - 1;
        return "p50=" + times[last / 2] + " p99=" + times[(int) (last * 0.99)]
            + " p99.9=" + times[(int) (last * 0.999)];
    }

    private String fairness() {
        long[] pairsDone = new long[threads];
        shareQueue(threads, (member, port) -> member.timed(() -> {
            int done = 0;
            for (long end = System.nanoTime() + 100_000_000;
                 done % 256 != 0 || System.nanoTime() < end;) {
                port.offer(done++);
                port.receive();
            }
            pairsDone[member.index] = done;
        }));
        Arrays.sort(pairsDone);
        return "share=" + 100.0 * pairsDone[0] / Arrays.stream(pairsDone).sum();
    }

    private String handOff() {
        Audited[] queues = {new Audited(), new Audited()};
        Timing timing = runTeam(2, member -> {
            try (Port in = new Port(queues[member.index]);
                 Port out = new Port(queues[1 - member.index])) {
                member.timed(() -> {
                    for (int number = 0; number < items; number++) {
                        if (member.index == 0)
                            out.offer(number);
                        in.receive();
                        if (member.index == 1)
                            out.offer(number);
                    }
                });
            }
        });
        Arrays.stream(queues).forEach(Audited::verify);
        return timing.each(2L * items);
    }

    // ---- Items and their checksum, as in port.hpp ----

    private static final class Item {
        final int value;

        Item(int number) {
            value = number + 1;
        }
    }

    private static Item item(int number) {
        return ITEMS[number & (ITEMS.length - 1)];
    }

    private static void require(boolean condition, String otherwise) {
        if (!condition)
            throw new IllegalStateException(otherwise);
    }

    private static void pause(int misses) {
        if (misses % 64 == 0)
            Thread.yield();
        else
            Thread.onSpinWait();
    }

    private static final class Audited {
        final ConcurrentLinkedQueue<Item> queue = new ConcurrentLinkedQueue<>();
        final AtomicLong balance = new AtomicLong();

        void verify() {
            require(balance.get() == 0, "wrong checksum: the items taken are not those offered");
            require(queue.isEmpty(), "an item is left after all were taken");
        }
    }

    private static final class Port implements AutoCloseable {
        final ConcurrentLinkedQueue<Item> queue;
        private final AtomicLong total;
        private long balance;

        Port(Audited audited) {
            queue = audited.queue;
            total = audited.balance;
        }

        void offer(int number) {
            queue.offer(given(number));
        }

        void offerMany(int count) {
            for (int number = 0; number < count; number++)
                offer(number);
        }

        void offerBatches(int count, int size) {
            Item[] batch = new Item[size];
            List<Item> view = Arrays.asList(batch);
            for (int first = 0; first < count; first += size) {
                for (int i = 0; i < size; i++)
                    batch[i] = given(first + i);
                queue.addAll(view);
            }
        }

        void receive() {
            Item item;
            for (int misses = 1; (item = queue.poll()) == null; misses++)
                pause(misses);
            balance -= item.value;
        }

        boolean tryReceive() {
            Item item = queue.poll();
            if (item != null)
                balance -= item.value;
            return item != null;
        }

        void receive(int count) {
            for (; count > 0; count--)
                receive();
        }

        void remove(int number) {
            require(queue.remove(item(number)), "remove missed an item");
            balance -= item(number).value;
        }

        private Item given(int number) {
            balance += item(number).value;
            return item(number);
        }

        @Override
        public void close() {
            total.addAndGet(balance);
        }
    }

    // ---- Threads and their timing, as in team.hpp ----

    private record Timing(long wallNs) {
        String rate(long items) {
            return "rate=" + 1e3 * items / wallNs;
        }

        String each(long count) {
            return "ns=" + (double) wallNs / count;
        }
    }

    private static final class Member {
        final int index;
        private final AtomicInteger absent;
        private long startedNs;
        private long stoppedNs;

        Member(int index, AtomicInteger absent) {
            this.index = index;
            this.absent = absent;
        }

        void timed(Runnable work) {
            absent.decrementAndGet();
            while (absent.get() != 0)
                Thread.yield();
            startedNs = System.nanoTime();
            work.run();
            stoppedNs = System.nanoTime();
        }
    }

    private static Timing shareQueue(int threads, BiConsumer<Member, Port> body) {
        return shareQueues(threads, 1, (member, ports) -> body.accept(member, ports[0]));
    }

    private static Timing shareQueues(int threads, int count, BiConsumer<Member, Port[]> body) {
        Audited[] queues = new Audited[count];
        Arrays.setAll(queues, index -> new Audited());
        Timing timing = runTeam(threads, member -> {
            Port[] ports = Arrays.stream(queues).map(Port::new).toArray(Port[]::new);
            body.accept(member, ports);
            Arrays.stream(ports).forEach(Port::close);
        });
        Arrays.stream(queues).forEach(Audited::verify);
        return timing;
    }

    private static Timing runTeam(int size, Consumer<Member> body) {
        AtomicInteger absent = new AtomicInteger(size);
        Member[] members = new Member[size];
        Arrays.setAll(members, index -> new Member(index, absent));
        Arrays.stream(members).map(member -> CompletableFuture.runAsync(() -> {
            runOn(cores[member.index % cores.length]);
            if (size > cores.length)
                runOn(String.join(",", cores));
            body.accept(member);
        }, task -> new Thread(task).start()).exceptionally(JdkBench::halt))
            .toList().forEach(CompletableFuture::join);
        long first = Arrays.stream(members).mapToLong(member -> member.startedNs).min().getAsLong();
        long last = Arrays.stream(members).mapToLong(member -> member.stoppedNs).max().getAsLong();
        return new Timing(last - first);
    }

    /** Ends the process at once, since the failed thread's team would wait for it for ever. */
    private static Void halt(Throwable error) {
        error.printStackTrace();
        Runtime.getRuntime().halt(1);
        return null;
    }

    /** Java has no call that places a thread, so taskset does it. */
    private static void runOn(String coreList) {
        try {
            Path thread = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName();
            Process taskset = new ProcessBuilder("taskset", "-pc", coreList, thread.toString())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD).start();
            require(taskset.waitFor() == 0, "cannot place a thread on a core");
        } catch (IOException | InterruptedException error) {
            throw new IllegalStateException(error);
        }
    }
}
