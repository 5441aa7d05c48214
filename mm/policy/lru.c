// Least recently used: the recent past stands in for the near future. It must hear of every
// reference, which no MMU reports; that is why real kernels approximate it with a clock.
#include "mm/policy/queue.h"

static void lru_reference(struct policy_pool *pool, uint32_t slot)
{
    struct queue *by_use = pool->state;
    queue_drop(by_use, slot);
    queue_push(by_use, slot);
}

static uint32_t lru_victim(struct policy_pool *pool)
{
    const struct queue *by_use = pool->state;
    return by_use->oldest;
}

static const struct policy lru_policy = {
    .name = "lru",
    .summary = "evicts the least recently used page",
    .needs = POLICY_NEEDS_REFERENCES,
    .state_size = queue_state_size,
    .init = queue_init,
    .insert = queue_insert,
    .reference = lru_reference,
    .victim = lru_victim,
    .remove = queue_remove,
};
POLICY_REGISTER(lru_policy);
