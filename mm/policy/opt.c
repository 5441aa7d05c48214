// Belady's optimal policy: the victim is the page whose next use is farthest away. No policy with
// the same frames has fewer faults. It needs the future, so it is a yardstick and nothing more.
#include "mm/policy/ranking.h"

// The later the next use, the lower the rank; a page that is never used again has rank 0.
static uint32_t rank_now(const struct policy_pool *pool)
{
    return POLICY_NEVER - pool->next_use;
}

static void opt_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    ranking_add(pool->state, slot, rank_now(pool));
}

static void opt_reference(struct policy_pool *pool, uint32_t slot)
{
    ranking_set(pool->state, slot, rank_now(pool));
}

static const struct policy opt_policy = {
    .name = "opt",
    .summary = "evicts the page whose next use is farthest away",
    .needs = POLICY_NEEDS_REFERENCES | POLICY_NEEDS_FUTURE,
    .state_size = ranking_state_size,
    .insert = opt_insert,
    .reference = opt_reference,
    .victim = ranking_lowest,
    .remove = ranking_remove,
};
POLICY_REGISTER(opt_policy);
