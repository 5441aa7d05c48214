// Slots ranked by a number of the policy's choosing: a binary heap with the lowest rank on top.
// Among equal ranks, the slot that was added first comes first. Zeroed memory is an empty ranking.
#pragma once

#include "mm/policy/policy.h"

struct ranking_entry {
    uint64_t key; // the rank, above the order of arrival
    uint32_t slot;
};

struct ranking {
    uint32_t length;
    uint32_t arrivals;
    // Two arrays in one: `entry` is indexed by place in the heap, `place` by slot.
    struct {
        struct ranking_entry entry;
        uint32_t place;
    } at[];
};

static inline void ranking_put(struct ranking *ranking, uint32_t place, struct ranking_entry entry)
{
    ranking->at[place].entry = entry;
    ranking->at[entry.slot].place = place;
}

// Fills the hole at `place`, first moving it up or down to where `entry` belongs.
static inline void ranking_sift(struct ranking *ranking, uint32_t place, struct ranking_entry entry)
{
    while (place > 0 && entry.key < ranking->at[(place - 1) / 2].entry.key) {
        ranking_put(ranking, place, ranking->at[(place - 1) / 2].entry);
        place = (place - 1) / 2;
    }
    for (uint32_t child = 2 * place + 1; child < ranking->length; child = 2 * place + 1) {
        if (child + 1 < ranking->length)
            child += ranking->at[child + 1].entry.key < ranking->at[child].entry.key;
        if (entry.key <= ranking->at[child].entry.key)
            break;
        ranking_put(ranking, place, ranking->at[child].entry);
        place = child;
    }
    ranking_put(ranking, place, entry);
}

static inline void ranking_add(struct ranking *ranking, uint32_t slot, uint32_t rank)
{
    struct ranking_entry entry = {(uint64_t)rank << 32 | ranking->arrivals++, slot};
    ranking_sift(ranking, ranking->length++, entry);
}

static inline uint32_t ranking_get(const struct ranking *ranking, uint32_t slot)
{
    return ranking->at[ranking->at[slot].place].entry.key >> 32;
}

static inline void ranking_set(struct ranking *ranking, uint32_t slot, uint32_t rank)
{
    uint32_t place = ranking->at[slot].place;
    uint32_t arrival = (uint32_t)ranking->at[place].entry.key;
    ranking_sift(ranking, place, (struct ranking_entry){(uint64_t)rank << 32 | arrival, slot});
}

// The rest serve as the operations of a policy whose state is one ranking.

static inline size_t ranking_state_size(uint32_t capacity)
{
    const struct ranking *ranking = NULL;
    return sizeof(*ranking) + capacity * sizeof(ranking->at[0]);
}

static inline uint32_t ranking_lowest(struct policy_pool *pool)
{
    const struct ranking *ranking = pool->state;
    return ranking->at[0].entry.slot;
}

static inline void ranking_remove(struct policy_pool *pool, uint32_t slot, bool evicted)
{
    struct ranking *ranking = pool->state;
    struct ranking_entry last = ranking->at[--ranking->length].entry;
    if (last.slot != slot)
        ranking_sift(ranking, ranking->at[slot].place, last);
}
