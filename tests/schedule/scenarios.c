#include "tests/schedule/scenarios.h"

/* clang-format off */
const struct scenario scenarios[] = {
    /* Offering and polling */
    {"offers", TINY, KEEPS, "12", {"", "offer ab", "offer cd"}},
    {"polls", SMALL, KEEPS, "12", {"offer abcde", "poll, poll", "poll, poll, poll"}},
    {"pipeline", TINY, KEEPS, "120", {"", "offer abc", "poll, poll, poll"}},
    {"pairs", SMALL, KEEPS, "12", {"", "offer a, poll", "offer b, poll, offer c, poll"}},
    {"lapped_offer", SMALL, KEEPS, "12", {"offer a", "offer b", "offer cd, poll_all, offer efg"}},
    {"lapped_poll", TINY, KEEPS, "12", {"offer ab", "poll", "offer c, drain, offer def"}},
    {"lapped_peek", SMALL, KEEPS, "12", {"offer abc", "peek, is_empty", "drain, offer de"}},
    {"lapped_walk", SMALL, KEEPS, "2", {"offer abcde", "contains c", "poll_all, offer fghi, poll_all"}},
    {"lapped_push", SMALL, KEEPS, "1", {"offer ab", "contains b", "offer c, poll_all, offer de, poll_all"}},
    {"lapped_reuse", SMALL, KEEPS, "1", {"offer abc, poll_all", "offer d", "offer ef, poll_all"}},
    {"three_threads", SMALL, KEEPS, "12", {"offer a", "offer b", "offer c", "poll, poll"}},
    {"four_threads", SMALL, KEEPS, "12", {"", "offer a", "offer b", "poll", "poll"}},
    {"batches", SMALL, KEEPS, "120", {"offer a", "offer_all bcd", "offer e, offer_all fg"}},
    {"batch_drain", TINY, KEEPS, "120", {"offer a", "offer_all bcd", "drain, size, poll"}},

    /* Bookmarks. A thread has one after two calls at an end, and looks nearby at its second miss. */
    {"marked_offers", SMALL, KEEPS, "8", {"1: offer ab, 2: offer cd, 1: offer e, 2: offer f", "offer gh", "offer ij, poll"}},
    {"marked_polls", SMALL, KEEPS, "8", {"offer abcdefghi, 1: poll, 1: poll, 2: poll, 2: poll, 1: poll, 2: poll", "poll, poll", "poll, offer j, poll"}},
    {"marked_pipeline", TINY, KEEPS, "34", {"1: offer ab, 2: poll, 2: poll", "offer cde", "poll, poll, poll"}},
    {"marked_lapped", SMALL, KEEPS, "34", {"1: offer ab, 1: poll_all", "poll, offer z", "offer cde, poll_all, offer fghi"}},
    {"marked_removal", SMALL, KEEPS, "4", {"1: offer abc, 1: poll, 1: poll", "poll, offer d, poll", "offer e, remove e, offer_all fg, remove c"}},
    {"marked_close", TINY, KEEPS, "4", {"1: offer ab, 1: poll, 1: poll", "offer cd, poll, poll", "close"}},
    {"marked_sleeper", SMALL, KEEPS, "4", {"2: offer ab, 1: poll_all", "take, take", "offer cd"}},
    {"nearby_sleeper", SMALL, KEEPS, "8", {"2: offer ab, offer c, 2: offer d, offer e, 1: poll_all", "take", "offer f"}},
    {"marked_event", SMALL, KEEPS, "4", {"eventfd, 2: offer ab, 1: poll, 1: poll", "poll, poll, poll", "offer cd"}},
    {"marked_moving", SMALL, KEEPS, "3", {"1: offer ab, 1: poll, 1: poll", "other_queue xy, offer c, poll", "offer de, drain, trim"}},

    /* Removing from the middle */
    {"neighbours", SMALL, KEEPS, "12", {"offer abcdefg", "remove c, remove e", "remove d, remove f"}},
    {"remove_poll", SMALL, KEEPS, "12", {"offer abcde", "remove b, remove c", "drain, contains e"}},
    {"remove_tail", SMALL, KEEPS, "12", {"offer abc", "remove c, remove d", "offer de, remove e"}},
    {"three_removers", SMALL, KEEPS, "1", {"offer abcd", "remove b", "remove c", "poll, poll"}},
    {"joining", TINY, KEEPS, "8", {"offer abcdef, remove b, remove d", "remove c, to_array", "remove e, poll, size, poll"}},
    {"joining_seal", SMALL, KEEPS, "4", {"offer abc, remove b", "remove c, contains e", "offer_all de, poll, poll"}},

    /* Traversals */
    {"overtaken", SMALL, KEEPS, "12", {"offer abcd", "to_array", "drain, offer efg"}},
    {"lapped_iterator", SMALL, KEEPS, "2", {"offer abc, 1: next", "iterate", "drain, offer defg"}},
    {"undermined", SMALL, KEEPS, "12", {"offer abcde", "iterate", "remove_if bcd, offer fg"}},
    {"iterators", SMALL, KEEPS, "12", {"offer abcd", "iterate bc", "iterate cd, offer e"}},
    {"remove_last", SMALL, KEEPS, "12", {"offer ab", "remove_last", "offer c, remove c, poll, offer d"}},
    {"parked", SMALL, KEEPS, "12", {"offer abc", "next, poll, poll, iterate", "poll, offer d"}},
    {"clear", SMALL, DISPOSES, "12", {"offer abc", "clear", "poll, offer d, poll, offer e"}},
    {"size", SMALL, KEEPS, "12", {"offer abcd", "size, size", "remove c, drain, offer ef"}},

    /* Pins */
    {"find_retire", TINY, DISPOSES, "12", {"offer ab", "find b", "poll, poll"}},
    {"poll_if", SMALL, DISPOSES, "12", {"offer abc", "poll_if ac, poll_if c", "poll_if ab, remove_first bc"}},
    {"two_inspectors", SMALL, DISPOSES, "2", {"offer a", "find a", "next", "poll"}},
    {"shown_dropped", SMALL, DISPOSES, "12", {"offer abc", "iterate b", "remove_if ab"}},

    /* Closing and waiting */
    {"close_offer", TINY, KEEPS, "124", {"offer a", "close, poll_all", "offer bc, is_closed"}},
    {"close_batch", SMALL, KEEPS, "12", {"", "close", "offer_all abc", "take_now, close"}},
    {"sleeper", TINY, KEEPS, "12", {"", "take, take", "offer ab"}},
    {"sleeper_close", SMALL, KEEPS, "12", {"", "take, take", "offer a", "close"}},
    {"two_sleepers", SMALL, KEEPS, "12", {"", "take", "take", "offer ab"}},
    {"sleepers_batch", SMALL, KEEPS, "2", {"", "take", "take", "offer_all ab"}},
    {"sleepers_close", SMALL, KEEPS, "2", {"", "take", "take", "close"}},
    {"timeout", TINY, KEEPS, "12", {"", "take_briefly, take_briefly", "offer a, close"}},
    {"timeout_sleeper", SMALL, KEEPS, "2", {"", "take_briefly, offer b", "take", "offer a"}},
    {"event_loop", SMALL, KEEPS, "12", {"", "serve, serve, serve", "offer ab, close"}},
    {"event_level", TINY, KEEPS, "12", {"eventfd", "poll, poll", "offer ab"}},
    {"event_rearming", SMALL, KEEPS, "2", {"eventfd", "poll", "offer a, poll, offer b"}},
    {"event_creation", SMALL, KEEPS, "2", {"", "eventfd", "eventfd", "offer a"}},

    /* Housekeeping */
    {"spare_nodes", SMALL, KEEPS, "1", {"offer abcdef, drain", "offer g", "poll, poll, offer h"}},
    {"trim", SMALL, KEEPS, "12", {"offer abcd, drain", "trim, stats", "offer ef, poll, poll"}},
    {"two_queues", SMALL, KEEPS, "1", {"offer abcd", "other_queue xyz", "drain"}},

    {"traffic", LARGE, KEEPS, "120", {"offer ab", "offer cdefg", "offer hijkl", "drain, poll, poll, drain", "poll, peek, poll, drain"}},
    {"cancelling", LARGE, DISPOSES, "120", {"offer abcdef", "remove c, offer gh, remove g, remove_if dh", "iterate be, offer ij, remove_last", "poll, remove_first df, poll_if ag, trim, drain", "to_array, find j, size, clear"}},
    {"workers", LARGE, KEEPS, "120", {"", "offer ab, offer_all cde, offer f, close", "take, take, take_briefly, take", "take, take, take", "serve, serve, serve"}},
    {"random", IMPROVISED, KEEPS, "12048g", {0}},
    {0},
};
/* clang-format on */

struct play scenario_play(const struct scenario *scenario)
{
    struct play play = {.disposes = scenario->options & DISPOSES,
                        .max_items = scenario->options / ONE_ITEM};
    for (; play.threads < MOST_THREADS && scenario->scripts[play.threads]; play.threads++)
        play.scripts[play.threads] = script_parse(scenario->scripts[play.threads]);
    return play;
}
