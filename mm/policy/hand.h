// A clock hand: a slot number that goes round the pool.
#pragma once

#include "mm/policy/policy.h"

// How far a policy looks ahead for a better victim than the first. The textbooks say a whole lap,
// which for a pool up to this size it is; in a large pool a lap for every fault is too slow.
#define HAND_REACH 32

// The slot `distance` ahead of `slot`; at most one lap.
static inline uint32_t hand_ahead(const struct policy_pool *pool, uint32_t slot, uint32_t distance)
{
    slot += distance;
    return slot < pool->capacity ? slot : slot - pool->capacity;
}

// Returns the slot under the hand, and moves the hand past it.
static inline uint32_t hand_advance(const struct policy_pool *pool, uint32_t *hand)
{
    uint32_t slot = *hand;
    *hand = hand_ahead(pool, slot, 1);
    return slot;
}

// The rest serve as the operations of a policy whose state begins with its hand.

static inline size_t hand_state_size(uint32_t capacity)
{
    return sizeof(uint32_t);
}

// A new page starts behind the hand, so that it has a whole lap in which to be used.
static inline void hand_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    uint32_t *hand = pool->state;
    if (*hand == slot)
        hand_advance(pool, hand);
}

static inline struct policy_hands hand_show(const struct policy_pool *pool)
{
    const uint32_t *hand = pool->state;
    return (struct policy_hands){.select = *hand, .clear = POLICY_NO_SLOT};
}
