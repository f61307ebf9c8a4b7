/*
 * A server thread in C++. Requests own their text, so they are moved through the queue. Each names
 * a queue for its reply, which the client destroys as soon as it has the answer.
 */
#include <clq/clq.hpp>

#include <cstdio>
#include <string>
#include <thread>

struct request {
    std::string text;
    clq::queue<std::size_t> *reply;
};

static void serve(clq::queue<request> &requests)
{
    while (std::optional<request> next = requests.pop())
        next->reply->push(next->text.size());
}

static void ask(clq::queue<request> &requests, const char *text)
{
    clq::queue<std::size_t> reply;
    if (requests.emplace(text, &reply))
        std::printf("%s: %zu\n", text, *reply.pop());
}

int main()
try {
    clq::queue<request> requests(16); /* clients wait while 16 are queued */
    std::thread server(serve, std::ref(requests));
    for (const char *text : {"one", "three", "eleven"})
        ask(requests, text);
    requests.close();
    server.join();

    request late{"late", nullptr};
    const clq::status sent = requests.try_push_for(std::move(late), std::chrono::seconds(1));
    if (sent == clq::conqueue_errc::closed)
        /* NOLINTNEXTLINE(bugprone-use-after-move): a push that fails gives its argument back. */
        std::printf("closed, and still ours: %s\n", late.text.c_str());
} catch (const std::exception &failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 1;
}
