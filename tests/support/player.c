#include "tests/support/player.h"

#include "tests/support/items.h"
#include "tests/support/require.h"

#include <sched.h>

enum { LARGEST_BATCH = 12 };

struct player player_like(const struct player *pattern, size_t id)
{
    require(id < MOST_PLAYERS);
    return (struct player){.q = pattern->q,
                           .ledger = pattern->ledger,
                           .id = id,
                           .random = random_from(pattern->random.state + id)};
}

static size_t roll(struct player *player, size_t sides)
{
    return random_below(&player->random, sides);
}

static void order_check(struct order *order, const struct parcel *parcel)
{
    require(parcel_is_intact(parcel));
    require(parcel->serial > order->latest[parcel->sender]);
    order->latest[parcel->sender] = parcel->serial;
}

/* One traversal, which picks one parcel in `odds`. */
struct inspection {
    struct player *player;
    size_t odds;
    struct order order;
};

/* Now and then it gives up the core, so that others take the very parcel that it is looking at. */
static bool inspect(void *item, void *context)
{
    struct inspection *inspection = context;
    const struct parcel *parcel = item;
    order_check(&inspection->order, parcel);
    uint64_t seal = parcel->seal;
    if (roll(inspection->player, 512) == 0)
        sched_yield();
    require(parcel->seal == seal);
    return roll(inspection->player, inspection->odds) == 0;
}

static void retire(struct player *player, void *parcel)
{
    if (parcel)
        require(parcel_is_intact(parcel) && clq_retire(player->q, parcel) == CLQ_OK);
}

void move_offer(struct player *player)
{
    if (ledger_outstanding(player->ledger) >= MOST_BACKLOG) {
        move_take(player);
        return;
    }
    void *parcels[LARGEST_BATCH];
    size_t count = 1 + roll(player, LARGEST_BATCH);
    for (size_t i = 0; i < count; i++)
        parcels[i] = parcel_make(player->ledger, player->id, ++player->sent);
    if (roll(player, 8) == 0)
        require(clq_offer_all(player->q, parcels, count) == CLQ_OK);
    else
        for (size_t i = 0; i < count; i++)
            require(clq_offer(player->q, parcels[i]) == CLQ_OK);
}

static size_t take_some(struct player *player, void **parcels)
{
    switch (roll(player, 4)) {
    case 0:
        return clq_drain(player->q, parcels, 1 + roll(player, LARGEST_BATCH));
    case 1: {
        clq_status status = clq_take(player->q, parcels, roll(player, 16) == 0 ? 20000 : 0);
        require(status == (parcels[0] ? CLQ_OK : CLQ_ERR_TIMEOUT));
        break;
    }
    case 2:
        parcels[0] = clq_poll_if(player->q, inspect, &(struct inspection){player, 2, {{0}}});
        break;
    default:
        parcels[0] = clq_poll(player->q);
    }
    return parcels[0] != NULL;
}

void move_take(struct player *player)
{
    void *parcels[LARGEST_BATCH];
    size_t count = take_some(player, parcels);
    for (size_t i = 0; i < count; i++) {
        order_check(&player->taken, parcels[i]);
        retire(player, parcels[i]);
    }
}

void move_remove(struct player *player)
{
    struct inspection inspection = {player, 24, {{0}}};
    size_t choice = roll(player, 256);
    if (choice == 0) {
        clq_clear(player->q);
    } else if (choice < 32) {
        clq_remove_if(player->q, inspect, &inspection);
    } else if (choice < 144) {
        retire(player, clq_remove_first(player->q, inspect, &inspection));
    } else {
        void *found = clq_find(player->q, inspect, &inspection);
        if (clq_remove(player->q, found))
            retire(player, found);
    }
}

void move_iterate(struct player *player)
{
    struct inspection inspection = {player, 32, {{0}}};
    clq_iter *it = open_iterator(player->q);
    void *parcel;
    for (size_t steps = roll(player, 64); steps > 0 && (parcel = clq_iter_next(it)); steps--) {
        if (inspect(parcel, &inspection) && clq_iter_remove(it)) {
            retire(player, parcel);
            require(parcel_is_intact(parcel) && !clq_iter_remove(it));
        }
    }
    clq_iter_close(it);
}

void move_look(struct player *player)
{
    void *copies[LARGEST_BATCH] = {0};
    switch (roll(player, 4)) {
    case 0:
        clq_find(player->q, inspect, &(struct inspection){player, 32, {{0}}});
        break;
    case 1:
        require(!clq_contains(player->q, player));
        break;
    case 2:
        for (size_t i = clq_to_array(player->q, copies, LARGEST_BATCH); i > 0; i--)
            require(copies[i - 1]);
        break;
    default:
        /* Their answers may be out of date at once, but no size has wrapped below zero. */
        require(clq_is_empty(player->q) || clq_peek(player->q) != player);
        require(clq_size(player->q) < SIZE_MAX / 2);
    }
}

void move_housekeep(struct player *player)
{
    if (roll(player, 64) == 0)
        clq_trim(player->q);
    else if (roll(player, 16) == 0)
        require(stats_of(player->q).retired_nodes < UINT32_MAX / 2);
    else
        require(!clq_is_closed(player->q));
}

void move_any(struct player *player)
{
    static move *const moves[] = {move_offer,  move_offer,   move_take, move_take,
                                  move_remove, move_iterate, move_look, move_housekeep};
    moves[roll(player, COUNT_OF(moves))](player);
}
