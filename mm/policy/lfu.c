// Least frequently used: the victim has had the fewest references since it was loaded, and among
// equals it is the oldest. Counts never decay, so a page that was once busy outstays its welcome.
#include "mm/policy/ranking.h"

static uint32_t lfu_count(const struct policy_pool *pool, uint32_t slot)
{
    return ranking_get(pool->state, slot);
}

static void lfu_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    ranking_add(pool->state, slot, 1);
}

static void lfu_reference(struct policy_pool *pool, uint32_t slot)
{
    uint32_t count = lfu_count(pool, slot);
    if (count < UINT32_MAX)
        ranking_set(pool->state, slot, count + 1);
}

static const struct policy lfu_policy = {
    .name = "lfu",
    .summary = "evicts the page with the fewest references since it was loaded",
    .needs = POLICY_NEEDS_REFERENCES,
    .state_size = ranking_state_size,
    .insert = lfu_insert,
    .reference = lfu_reference,
    .victim = ranking_lowest,
    .remove = ranking_remove,
    .note = lfu_count,
};
POLICY_REGISTER(lfu_policy);
