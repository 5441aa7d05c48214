// Random replacement: it knows nothing, so no pattern of references is its worst case.
// The same `seed` gives the same victims.
#include "mm/policy/policy.h"

static size_t random_state_size(uint32_t capacity)
{
    return sizeof(uint32_t);
}

// SplitMix64: a counter, scrambled. Each seed has its own stretch of 2^32 counts.
static uint32_t draw(struct policy_pool *pool)
{
    uint32_t *draws = pool->state;
    uint64_t bits = ((uint64_t)pool->settings->seed << 32 | ++*draws) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits >> 32;
}

static uint32_t random_victim(struct policy_pool *pool)
{
    for (;;) {
        uint32_t slot = draw(pool) % pool->capacity;
        if (policy_occupied(pool, slot))
            return slot;
    }
}

static const struct policy random_policy = {
    .name = "random",
    .summary = "evicts any page, chosen by a seeded generator",
    .state_size = random_state_size,
    .victim = random_victim,
};
POLICY_REGISTER(random_policy);
