// A clock with a memory. A page earns a credit each time that the hand finds it used, and spends
// one each time that it does not. The victim is the first unused page with none left.
#include "mm/policy/hand.h"

#define MOST_CREDIT 3

struct credit_state {
    uint32_t hand; // first, as hand.h expects
    uint8_t credit[];
};

static size_t credit_state_size(uint32_t capacity)
{
    return sizeof(struct credit_state) + capacity;
}

static void credit_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    struct credit_state *state = pool->state;
    state->credit[slot] = 0;
    hand_insert(pool, slot, page);
}

static uint32_t credit_victim(struct policy_pool *pool)
{
    struct credit_state *state = pool->state;
    for (;;) {
        uint32_t slot = hand_advance(pool, &state->hand);
        if (!policy_occupied(pool, slot))
            continue;
        if (policy_clear_accessed(pool, slot))
            state->credit[slot] += state->credit[slot] < MOST_CREDIT;
        else if (state->credit[slot] > 0)
            state->credit[slot]--;
        else
            return slot;
    }
}

static const struct policy credit_policy = {
    .name = "credit",
    .summary = "a clock whose pages save up second chances",
    .state_size = credit_state_size,
    .insert = credit_insert,
    .victim = credit_victim,
    .hands = hand_show,
};
POLICY_REGISTER(credit_policy);
