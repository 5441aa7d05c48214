// Most frequently used, on the argument that a page with a low count has only just arrived and has
// its work ahead of it. Among equals the victim is the oldest.
#include "mm/policy/ranking.h"

// The lowest rank goes first, so ranks count down.
static uint32_t mfu_count(const struct policy_pool *pool, uint32_t slot)
{
    return UINT32_MAX - ranking_get(pool->state, slot);
}

static void mfu_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    ranking_add(pool->state, slot, UINT32_MAX - 1);
}

static void mfu_reference(struct policy_pool *pool, uint32_t slot)
{
    uint32_t rank = ranking_get(pool->state, slot);
    if (rank > 0)
        ranking_set(pool->state, slot, rank - 1);
}

static const struct policy mfu_policy = {
    .name = "mfu",
    .summary = "evicts the page with the most references since it was loaded",
    .needs = POLICY_NEEDS_REFERENCES,
    .state_size = ranking_state_size,
    .insert = mfu_insert,
    .reference = mfu_reference,
    .victim = ranking_lowest,
    .remove = ranking_remove,
    .note = mfu_count,
};
POLICY_REGISTER(mfu_policy);
