/*
 * clq::queue<T>: a libclq queue of C++ objects, for C++17 and later. docs/cpp.md has its contract.
 *
 * Each element lives in one of the queue's values (clq_value_new), where it is built and destroyed.
 * The names are those of P0260, "C++ Concurrent Queues", where that has one.
 */
#ifndef CLQ_CLQ_HPP
#define CLQ_CLQ_HPP

#include <clq/clq.h>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <exception>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace clq
{

/* A push that runs out of time is `full`, and a pop is `empty`. */
enum class conqueue_errc { success, empty, full, closed };

/* A conqueue_errc that can also be tested: it is true for success. */
class status
{
public:
    constexpr status(conqueue_errc code) noexcept : code_(code)
    {
    }

    constexpr operator conqueue_errc() const noexcept
    {
        return code_;
    }

    constexpr explicit operator bool() const noexcept
    {
        return code_ == conqueue_errc::success;
    }

private:
    conqueue_errc code_;
};

/* Any failure that is neither a conqueue_errc nor std::bad_alloc. */
class error : public std::runtime_error
{
public:
    explicit error(clq_status code) : std::runtime_error(clq_strerror(code)), code_(code)
    {
    }

    clq_status code() const noexcept
    {
        return code_;
    }

private:
    clq_status code_;
};

namespace detail
{

[[noreturn]] inline void throw_for([[maybe_unused]] clq_status code)
{
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
    if (code == CLQ_ERR_NOMEM)
        throw std::bad_alloc();
    throw error(code);
#else
    std::abort();
#endif
}

inline conqueue_errc outcome(clq_status code, conqueue_errc on_timeout)
{
    if (code == CLQ_OK)
        return conqueue_errc::success;
    if (code == CLQ_ERR_TIMEOUT)
        return on_timeout;
    if (code != CLQ_ERR_CLOSED)
        throw_for(code);
    return conqueue_errc::closed;
}

/* Every duration fits in this, hours::max() too. */
using any_duration = std::chrono::duration<long double, std::nano>;

/* Rounds up, and saturates. A negative duration is 0, and so is NaN. */
constexpr std::int64_t timeout_ns(any_duration duration) noexcept
{
    const long double count = duration.count();
    if (!(count > 0))
        return 0;
    if (count >= static_cast<long double>(INT64_MAX))
        return INT64_MAX;
    const auto whole = static_cast<std::int64_t>(count);
    return static_cast<long double>(whole) < count ? whole + 1 : whole;
}

template <class Clock, class Duration>
std::int64_t time_left(const std::chrono::time_point<Clock, Duration> &deadline)
{
    const auto now = Clock::now();
    const any_duration left =
        any_duration(deadline.time_since_epoch()) - any_duration(now.time_since_epoch());
    /*
     * Where long double is only a double, rounding can hide the last few hundred nanoseconds. The
     * exact comparison could overflow for a distant deadline, but not for one that is so near.
     */
    if (left.count() == 0)
        return now < deadline ? 1 : 0;
    return timeout_ns(left);
}

/* Makes a call of the C library, which takes a timeout in nanoseconds. */
template <class Call> clq_status within(std::int64_t timeout, Call call)
{
    return call(timeout);
}

/* The library waits by the monotonic clock, and the deadline's own may be slower, or set back. */
template <class Clock, class Duration, class Call>
clq_status within(const std::chrono::time_point<Clock, Duration> &deadline, Call call)
{
    clq_status code = call(time_left(deadline));
    for (std::int64_t left = 0; code == CLQ_ERR_TIMEOUT && (left = time_left(deadline)) > 0;)
        code = call(left);
    return code;
}

template <class T> T *element_in(void *value) noexcept
{
    return std::launder(static_cast<T *>(value));
}

template <class T> void destroy(void *value, void * /* context */) noexcept
{
    element_in<T>(value)->~T();
}

/* The deleter of a value that has no element in it. */
struct free_value {
    clq_queue *q;

    void operator()(void *value) const noexcept
    {
        clq_value_free(q, value);
    }
};

/* The deleter of a value that has. */
template <class T> struct delete_element {
    clq_queue *q;

    void operator()(void *value) const noexcept
    {
        destroy<T>(value, nullptr);
        clq_value_free(q, value);
    }
};

template <class T>
inline constexpr bool pop_may_throw =
    !std::is_trivially_copyable_v<T> &&
    (!std::is_nothrow_move_constructible_v<T> ||
     (std::is_move_assignable_v<T> && !std::is_nothrow_move_assignable_v<T>));

/*
 * The values whose element threw while a pop was moving it out. They cannot go back to the head of
 * the C queue, and its tail may be full or closed, so they wait here for the next pop. Each has
 * room for its link, so that keeping it cannot fail. Only a throw brings the lock into use.
 */
template <class T, bool = pop_may_throw<T>> class leftovers
{
    struct linked {
        alignas(T) unsigned char element[sizeof(T)];
        linked *next;
    };

public:
    static constexpr std::size_t value_size = sizeof(linked);

    void keep(void *value) noexcept
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        auto *link = static_cast<linked *>(value);
        link->next = first_;
        first_ = link;
        ++count_;
    }

    void *take() noexcept
    {
        if (count_ == 0)
            return nullptr;
        const std::lock_guard<std::mutex> lock(mutex_);
        linked *link = first_;
        if (link) {
            first_ = link->next;
            --count_;
        }
        return link;
    }

    std::size_t size() const noexcept
    {
        return count_;
    }

private:
    std::mutex mutex_;
    linked *first_ = nullptr;
    std::atomic<std::size_t> count_{0};
};

template <class T> class leftovers<T, false>
{
public:
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): T may be a pointer. */
    static constexpr std::size_t value_size = sizeof(T);

    static void *take() noexcept
    {
        return nullptr;
    }

    static std::size_t size() noexcept
    {
        return 0;
    }
};

/*
 * For a type that cannot be assigned to, such as a lambda. It is noexcept because the owner of `to`
 * would otherwise destroy it a second time.
 */
template <class T> void rebuild(T &to, T &from) noexcept /* NOLINT(bugprone-exception-escape) */
{
    to.T::~T();
    ::new (static_cast<void *>(std::addressof(to))) T(std::move(from));
}

} // namespace detail

template <class T> class queue
{
    static_assert(std::is_object_v<T> && !std::is_array_v<T> &&
                      std::is_same_v<T, std::remove_cv_t<T>>,
                  "T must not be a reference, an array, const or volatile");
    static_assert(alignof(T) <= 64, "a value is aligned to at most 64 bytes");
    static_assert(std::is_nothrow_destructible_v<T>, "T's destructor must not throw");

    template <class U> using if_inspectable = std::enable_if_t<std::is_trivially_copyable_v<U>>;

public:
    using value_type = T;
    using size_type = std::size_t;
    using native_handle_type = clq_queue *;

    queue() : queue(size_type{0})
    {
    }

    /* With a limit, unless that is 0. */
    explicit queue(size_type max_items) : q_(create(limited_to(max_items)))
    {
    }

    /* The options must leave value_size and dispose unset. */
    explicit queue(const clq_options &options) : q_(create(options))
    {
    }

    queue(const queue &) = delete;
    queue &operator=(const queue &) = delete;

    ~queue()
    {
        drop_leftovers();
        clq_destroy(q_);
    }

    /* ---- Pushing. One that fails leaves its T with the caller. ---- */

    /* These wait while the queue is full. False if it is closed. */
    bool push(const T &x)
    {
        return put(forever, x) == conqueue_errc::success;
    }

    bool push(T &&x)
    {
        return put(forever, std::move(x)) == conqueue_errc::success;
    }

    template <class... Args> bool emplace(Args &&...args)
    {
        return put(forever, std::forward<Args>(args)...) == conqueue_errc::success;
    }

    status try_push(const T &x)
    {
        return put(no_wait, x);
    }

    status try_push(T &&x)
    {
        return put(no_wait, std::move(x));
    }

    template <class... Args> status try_emplace(Args &&...args)
    {
        return put(no_wait, std::forward<Args>(args)...);
    }

    template <class Rep, class Period>
    status try_push_for(const T &x, const std::chrono::duration<Rep, Period> &timeout)
    {
        return put(detail::timeout_ns(timeout), x);
    }

    template <class Rep, class Period>
    status try_push_for(T &&x, const std::chrono::duration<Rep, Period> &timeout)
    {
        return put(detail::timeout_ns(timeout), std::move(x));
    }

    template <class Clock, class Duration>
    status try_push_until(const T &x, const std::chrono::time_point<Clock, Duration> &deadline)
    {
        return put(deadline, x);
    }

    template <class Clock, class Duration>
    status try_push_until(T &&x, const std::chrono::time_point<Clock, Duration> &deadline)
    {
        return put(deadline, std::move(x));
    }

    /* ---- Popping. If moving the element out throws, the next pop gets it. ---- */

    /* Waits while the queue is empty. Nothing, once it is closed and drained. */
    std::optional<T> pop()
    {
        conqueue_errc why{};
        return take(forever, why);
    }

    std::optional<T> try_pop()
    {
        conqueue_errc why{};
        return take(no_wait, why);
    }

    template <class Rep, class Period>
    std::optional<T> try_pop_for(const std::chrono::duration<Rep, Period> &timeout)
    {
        conqueue_errc why{};
        return take(detail::timeout_ns(timeout), why);
    }

    template <class Clock, class Duration>
    std::optional<T> try_pop_until(const std::chrono::time_point<Clock, Duration> &deadline)
    {
        conqueue_errc why{};
        return take(deadline, why);
    }

    /* These also say why there is nothing. The first is a template so that T may be that enum. */
    template <class = void> std::optional<T> try_pop(conqueue_errc &why)
    {
        return take(no_wait, why);
    }

    template <class Rep, class Period>
    std::optional<T> try_pop_for(const std::chrono::duration<Rep, Period> &timeout,
                                 conqueue_errc &why)
    {
        return take(detail::timeout_ns(timeout), why);
    }

    template <class Clock, class Duration>
    std::optional<T> try_pop_until(const std::chrono::time_point<Clock, Duration> &deadline,
                                   conqueue_errc &why)
    {
        return take(deadline, why);
    }

    /* These assign to `out`, and only if they succeed. */
    bool pop(T &out)
    {
        return take_into(forever, out) == conqueue_errc::success;
    }

    status try_pop(T &out)
    {
        return take_into(no_wait, out);
    }

    template <class Rep, class Period>
    status try_pop_for(T &out, const std::chrono::duration<Rep, Period> &timeout)
    {
        return take_into(detail::timeout_ns(timeout), out);
    }

    template <class Clock, class Duration>
    status try_pop_until(T &out, const std::chrono::time_point<Clock, Duration> &deadline)
    {
        return take_into(deadline, out);
    }

    /* ---- The queue as a whole ---- */

    /* Refuses later pushes and wakes all waiters. What is queued can still be popped. */
    void close() noexcept
    {
        clq_close(q_);
    }

    [[nodiscard]] bool is_closed() const noexcept
    {
        return clq_is_closed(q_);
    }

    [[nodiscard]] bool empty() const noexcept
    {
        return leftovers_.size() == 0 && clq_is_empty(q_);
    }

    /* Exact when no other call is in flight. */
    [[nodiscard]] size_type size() const noexcept
    {
        return leftovers_.size() + clq_size(q_);
    }

    /* The limit, or 0. */
    [[nodiscard]] size_type max_items() const noexcept
    {
        return clq_max_items(q_);
    }

    /* Drops the elements that were there when it began, and returns how many. */
    size_type clear()
    {
        const size_type dropped = drop_leftovers();
        return dropped + clq_clear(q_);
    }

    /* Takes now all the memory that so many elements and threads will need: clq_reserve(3). */
    void reserve(size_type items, size_type threads)
    {
        if (const clq_status code = clq_reserve(q_, items, threads); code != CLQ_OK)
            detail::throw_for(code);
    }

    /* The C queue, which this object owns. Each of its items points to a T. */
    [[nodiscard]] native_handle_type native_handle() const noexcept
    {
        return q_;
    }

    /*
     * ---- Inspection. Each function is shown a const T &, oldest first. ----
     *
     * Another thread may pop the very element that is being shown. That is harmless only if it
     * leaves the bytes alone, so these exist only for a trivially copyable T.
     */

    /* A copy of the first match, which stays queued. */
    template <class Match, class U = T, class = if_inspectable<U>>
    std::optional<T> find(Match match) const
    {
        /* Once clq_find has returned, another thread may free what it found. */
        std::optional<T> found;
        auto copy_match = [&](const T &x) {
            if (match(x))
                found.emplace(x);
            return found.has_value();
        };
        clq_find(q_, show<decltype(copy_match)>, &copy_match);
        return found;
    }

    template <class Visit, class U = T, class = if_inspectable<U>> void for_each(Visit visit) const
    {
        auto never_match = [&](const T &x) {
            static_cast<void>(visit(x));
            return false;
        };
        clq_find(q_, show<decltype(never_match)>, &never_match);
    }

    /* Pops the oldest element if that very one matches. */
    template <class Match, class U = T, class = if_inspectable<U>>
    std::optional<T> try_pop_if(Match match)
    {
        auto test = [&](const T &x) { return static_cast<bool>(match(x)); };
        return move_out(clq_poll_if(q_, show<decltype(test)>, &test));
    }

    template <class Match, class U = T, class = if_inspectable<U>>
    std::optional<T> remove_first(Match match)
    {
        auto test = [&](const T &x) { return static_cast<bool>(match(x)); };
        return move_out(clq_remove_first(q_, show<decltype(test)>, &test));
    }

    /* Drops every match, and returns how many. */
    template <class Match, class U = T, class = if_inspectable<U>> size_type remove_if(Match match)
    {
        auto test = [&](const T &x) { return static_cast<bool>(match(x)); };
        return clq_remove_if(q_, show<decltype(test)>, &test);
    }

private:
    using owner = std::unique_ptr<void, detail::delete_element<T>>;

    static constexpr std::int64_t forever = CLQ_FOREVER;
    static constexpr std::int64_t no_wait = 0;
    static constexpr std::size_t value_size = detail::leftovers<T>::value_size;

    /* clq_receive needs a buffer between the value and the result: too dear for a large T. */
    static constexpr bool is_received = std::is_trivially_copyable_v<T> && value_size <= 256;

    /* Rebuilding the base of a derived object would cost that object its overrides. */
    static constexpr bool rebuilds_safely = std::is_nothrow_move_constructible_v<T> &&
                                            (!std::is_polymorphic_v<T> || std::is_final_v<T>);

    /* An rvalue is copied if it could not be moved back without a risk. */
    static constexpr bool copies_rvalues = !std::is_nothrow_move_assignable_v<T> &&
                                           !rebuilds_safely && std::is_copy_constructible_v<T>;

    /* Owns a value while its element is moved out: deletes it afterwards, unless that threw. */
    class departure
    {
    public:
        departure(queue &from, void *value) noexcept : from_(from), value_(value, {from.q_})
        {
        }

        ~departure()
        {
            if constexpr (detail::pop_may_throw<T>) {
                if (std::uncaught_exceptions() > exceptions_)
                    from_.leftovers_.keep(value_.release());
            }
        }

        T &&element() const noexcept
        {
            return std::move(*detail::element_in<T>(value_.get()));
        }

    private:
        queue &from_;
        owner value_;
        int exceptions_ = detail::pop_may_throw<T> ? std::uncaught_exceptions() : 0;
    };

    static clq_options limited_to(size_type max_items) noexcept
    {
        clq_options options = CLQ_OPTIONS_INIT;
        options.max_items = max_items;
        return options;
    }

    static clq_queue *create(clq_options options)
    {
        if (options.struct_size != sizeof options || options.value_size != 0 || options.dispose)
            detail::throw_for(CLQ_ERR_OPTION);
        options.value_size = value_size;
        if constexpr (!std::is_trivially_destructible_v<T>)
            options.dispose = detail::destroy<T>;
        clq_queue *q = nullptr;
        if (const clq_status code = clq_create_with(&q, &options); code != CLQ_OK)
            detail::throw_for(code);
        return q;
    }

    template <class Test> static bool show(void *value, void *test)
    {
        return (*static_cast<Test *>(test))(std::as_const(*detail::element_in<T>(value)));
    }

    template <class Time, class... Args> conqueue_errc put(const Time &time, Args &&...args)
    {
        constexpr bool is_one = sizeof...(Args) == 1;
        constexpr bool is_element =
            is_one && (std::is_same_v<const std::remove_reference_t<Args>, const T> && ...);
        constexpr bool is_rvalue = is_one && (std::is_same_v<Args, T> && ...);
        static_assert(std::is_constructible_v<T, Args...> ||
                          (std::is_aggregate_v<T> && !is_element),
                      "T cannot be built from these arguments");

        clq_status code = CLQ_OK;
        if constexpr (is_element && std::is_trivially_copyable_v<T>)
            code = send(q_, time, args...);
        else if constexpr (is_rvalue && copies_rvalues)
            code = build_and_put<false>(q_, time, std::as_const(args)...);
        else
            code = build_and_put<is_rvalue>(q_, time, std::forward<Args>(args)...);
        return detail::outcome(code, conqueue_errc::full);
    }

    /*
     * The next two are static because, once the put has succeeded, another thread may pop the
     * element and destroy *this. clq_destroy waits for the C call to return, but not for us.
     */
    template <class Time> static clq_status send(clq_queue *q, const Time &time, const T &x)
    {
        return detail::within(time,
                              [&](std::int64_t ns) { return clq_send(q, std::addressof(x), ns); });
    }

    template <bool MovesBack, class Time, class... Args>
    static clq_status build_and_put(clq_queue *q, const Time &time, Args &&...args)
    {
        std::unique_ptr<void, detail::free_value> room(clq_value_new(q), {q});
        if (!room)
            return clq_is_closed(q) ? CLQ_ERR_CLOSED : CLQ_ERR_NOMEM;
        if constexpr (std::is_constructible_v<T, Args...>)
            ::new (room.get()) T(std::forward<Args>(args)...);
        else
            ::new (room.get()) T{std::forward<Args>(args)...};

        owner value(room.release(), {q});
        const clq_status code =
            detail::within(time, [&](std::int64_t ns) { return clq_put(q, value.get(), ns); });
        if (code == CLQ_OK)
            value.release(); /* NOLINT(bugprone-unused-return-value): the queue has it. */
        else if constexpr (MovesBack)
            move_back(*detail::element_in<T>(value.get()), args...);
        return code;
    }

    static void move_back(T &from, T &to)
    {
        if constexpr (std::is_nothrow_move_assignable_v<T> ||
                      (std::is_move_assignable_v<T> && !rebuilds_safely))
            to = std::move(from);
        else
            detail::rebuild(to, from);
    }

    /* The value is null unless `why` is success. */
    template <class Time> void *take_value(const Time &time, conqueue_errc &why)
    {
        void *value = leftovers_.take();
        clq_status code = CLQ_OK;
        if (!value)
            code = detail::within(time, [&](std::int64_t ns) { return clq_take(q_, &value, ns); });
        why = detail::outcome(code, conqueue_errc::empty);
        return value;
    }

    /* The result is built in the caller's own object, so there is no second move to throw. */
    std::optional<T> move_out(void *value)
    {
        if (!value)
            return std::nullopt;
        const departure leaving(*this, value);
        return std::optional<T>(std::in_place, leaving.element());
    }

    template <class Time> std::optional<T> take(const Time &time, conqueue_errc &why)
    {
        if constexpr (is_received) {
            alignas(T) unsigned char bytes[value_size];
            why = detail::outcome(
                detail::within(time, [&](std::int64_t ns) { return clq_receive(q_, bytes, ns); }),
                conqueue_errc::empty);
            if (why != conqueue_errc::success)
                return std::nullopt;
            return std::optional<T>(std::in_place, std::move(*detail::element_in<T>(bytes)));
        } else {
            return move_out(take_value(time, why));
        }
    }

    /* Never clq_receive into `out`, which may be a base with another member in its padding. */
    template <class Time> conqueue_errc take_into(const Time &time, T &out)
    {
        conqueue_errc why{};
        if constexpr (is_received) {
            if (std::optional<T> x = take(time, why))
                out = std::move(*x);
        } else if (void *value = take_value(time, why)) {
            const departure leaving(*this, value);
            out = leaving.element();
        }
        return why;
    }

    size_type drop_leftovers() noexcept
    {
        size_type count = 0;
        for (; void *value = leftovers_.take(); count++)
            detail::delete_element<T>{q_}(value);
        return count;
    }

    clq_queue *const q_;
    detail::leftovers<T> leftovers_;
};

} // namespace clq

#endif
