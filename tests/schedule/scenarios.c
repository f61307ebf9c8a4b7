#include "tests/schedule/scenarios.h"

/* clang-format off */
const struct scenario scenarios[] = {
    /* Offering and polling */
    {"offers", SMALL, "12", KEEPS, {"", "offer ab", "offer cd"}},
    {"polls", SMALL, "12", KEEPS, {"offer abcde", "poll, poll", "poll, poll, poll"}},
    {"pipeline", SMALL, "120", KEEPS, {"", "offer abc", "poll, poll, poll"}},
    {"pairs", SMALL, "12", KEEPS, {"", "offer a, poll", "offer b, poll, offer c, poll"}},
    {"lapped_offer", SMALL, "12", KEEPS, {"offer a", "offer b", "offer cd, poll_all, offer efg"}},
    {"lapped_poll", SMALL, "12", KEEPS, {"offer ab", "poll", "offer c, drain, offer def"}},
    {"lapped_peek", SMALL, "12", KEEPS, {"offer abc", "peek, is_empty", "drain, offer de"}},
    {"three_threads", SMALL, "12", KEEPS, {"offer a", "offer b", "offer c", "poll, poll"}},
    {"four_threads", SMALL, "12", KEEPS, {"", "offer a", "offer b", "poll", "poll"}},
    {"batches", SMALL, "120", KEEPS, {"offer a", "offer_all bcd", "offer e, offer_all fg"}},
    {"batch_drain", SMALL, "120", KEEPS, {"offer a", "offer_all bcd", "drain, size, poll"}},

    /* Bookmarks. A thread has one after two calls at an end, and looks nearby at its second miss. */
    {"marked_offers", SMALL, "8", KEEPS, {"1: offer ab, 2: offer cd, 1: offer e, 2: offer f", "offer gh", "offer ij, poll"}},
    {"marked_polls", SMALL, "8", KEEPS, {"offer abcdefghi, 1: poll, 1: poll, 2: poll, 2: poll, 1: poll, 2: poll", "poll, poll", "poll, offer j, poll"}},
    {"marked_pipeline", SMALL, "34", KEEPS, {"1: offer ab, 2: poll, 2: poll", "offer cde", "poll, poll, poll"}},
    {"marked_lapped", SMALL, "34", KEEPS, {"1: offer ab, 1: poll, 1: poll", "poll, offer c", "offer de, offer_all fgh, poll_all, offer_all ijk"}},
    {"marked_removal", SMALL, "4", KEEPS, {"1: offer abc, 1: poll, 1: poll", "poll, offer d, poll", "offer e, remove e, offer_all fg, remove c"}},
    {"marked_close", SMALL, "4", KEEPS, {"1: offer ab, 1: poll, 1: poll", "offer cd, poll, poll", "close"}},
    {"marked_sleeper", SMALL, "8", KEEPS, {"2: offer ab, offer c, 2: offer d, offer e, 1: poll_all", "take, take", "offer fg"}},
    {"marked_event", SMALL, "4", KEEPS, {"eventfd, 2: offer ab, 1: poll, 1: poll", "poll, poll, poll", "offer cd"}},
    {"marked_moving", SMALL, "3", KEEPS, {"1: offer ab, 1: poll, 1: poll", "other_queue xy, offer c, poll", "offer de, drain, trim"}},

    /* Removing from the middle */
    {"neighbours", SMALL, "12", KEEPS, {"offer abcdefg", "remove c, remove e", "remove d, remove f"}},
    {"remove_poll", SMALL, "12", KEEPS, {"offer abcde", "remove b, remove c", "drain, contains e"}},
    {"remove_tail", SMALL, "12", KEEPS, {"offer abc", "remove c, remove d", "offer de, remove e"}},
    {"three_removers", SMALL, "1", KEEPS, {"offer abcd", "remove b", "remove c", "poll, poll"}},
    {"joining", SMALL, "8", KEEPS, {"offer abcdef, remove b, remove d", "remove c, to_array", "remove e, poll, size, poll"}},
    {"joining_seal", SMALL, "4", KEEPS, {"offer abc, remove b", "remove c, contains e", "offer_all de, poll, poll"}},

    /* Traversals */
    {"overtaken", SMALL, "12", KEEPS, {"offer abcd", "to_array", "drain, offer efg"}},
    {"undermined", SMALL, "12", KEEPS, {"offer abcde", "iterate", "remove_if bcd, offer fg"}},
    {"iterators", SMALL, "12", KEEPS, {"offer abcd", "iterate bc", "iterate cd, offer e"}},
    {"remove_last", SMALL, "12", KEEPS, {"offer ab", "remove_last", "offer c, remove c, poll, offer d"}},
    {"parked", SMALL, "12", KEEPS, {"offer abc", "next, poll, poll, iterate", "poll, offer d"}},
    {"clear", SMALL, "12", DISPOSES, {"offer abc", "clear", "poll, offer d, poll, offer e"}},
    {"size", SMALL, "12", KEEPS, {"offer abcd", "size, size", "remove c, drain, offer ef"}},

    /* Pins */
    {"find_retire", SMALL, "12", DISPOSES, {"offer ab", "find b", "poll, poll"}},
    {"poll_if", SMALL, "12", DISPOSES, {"offer abc", "poll_if ac", "poll_if ab, remove_first bc"}},
    {"two_inspectors", SMALL, "2", DISPOSES, {"offer a", "find a", "next", "poll"}},
    {"shown_dropped", SMALL, "12", DISPOSES, {"offer abc", "iterate b", "remove_if ab"}},

    /* Closing and waiting */
    {"close_offer", SMALL, "124", KEEPS, {"offer a", "close, poll_all", "offer bc, is_closed"}},
    {"close_batch", SMALL, "12", KEEPS, {"", "close", "offer_all abc", "take_now, close"}},
    {"sleeper", SMALL, "12", KEEPS, {"", "take, take", "offer ab"}},
    {"sleeper_close", SMALL, "12", KEEPS, {"", "take, take", "offer a", "close"}},
    {"two_sleepers", SMALL, "12", KEEPS, {"", "take", "take", "offer ab"}},
    {"sleepers_batch", SMALL, "2", KEEPS, {"", "take", "take", "offer_all ab"}},
    {"sleepers_close", SMALL, "2", KEEPS, {"", "take", "take", "close"}},
    {"timeout", SMALL, "12", KEEPS, {"", "take_briefly, take_briefly", "offer a, close"}},
    {"timeout_sleeper", SMALL, "2", KEEPS, {"", "take_briefly, offer b", "take", "offer a"}},
    {"event_loop", SMALL, "12", KEEPS, {"", "serve, serve, serve", "offer ab, close"}},
    {"event_level", SMALL, "12", KEEPS, {"eventfd", "poll, poll", "offer ab"}},
    {"event_creation", SMALL, "2", KEEPS, {"", "eventfd", "eventfd", "offer a"}},

    /* Housekeeping */
    {"trim", SMALL, "12", KEEPS, {"offer abcd, drain", "trim, stats", "offer ef, poll, poll"}},
    {"two_queues", SMALL, "1", KEEPS, {"offer abcd", "other_queue xyz", "drain"}},

    {"traffic", LARGE, "120", KEEPS, {"offer ab", "offer cdefg", "offer hijkl", "drain, poll, poll, drain", "poll, peek, poll, drain"}},
    {"cancelling", LARGE, "120", DISPOSES, {"offer abcdef", "remove c, offer gh, remove g, remove_if dh", "iterate be, offer ij, remove_last", "poll, remove_first df, poll_if ag, trim, drain", "to_array, find j, size, clear"}},
    {"workers", LARGE, "120", KEEPS, {"", "offer ab, offer_all cde, offer f, close", "take, take, take_briefly, take", "take, take, take", "serve, serve, serve"}},
    {"random", IMPROVISED, "12048", KEEPS, {0}},
    {0},
};
/* clang-format on */

struct play scenario_play(const struct scenario *scenario)
{
    struct play play = {.disposes = scenario->items == DISPOSES};
    for (; play.threads < MOST_THREADS && scenario->scripts[play.threads]; play.threads++)
        play.scripts[play.threads] = script_parse(scenario->scripts[play.threads]);
    return play;
}
