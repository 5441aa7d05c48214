// Most recently used. A poor guess for most programs, but nearly optimal for a loop larger than
// memory, where the page just used is the one that will be needed last.
#include "mm/policy/queue.h"

static void mru_reference(struct policy_pool *pool, uint32_t slot)
{
    struct queue *by_use = pool->state;
    queue_drop(by_use, slot);
    queue_push(by_use, slot);
}

static uint32_t mru_victim(struct policy_pool *pool)
{
    const struct queue *by_use = pool->state;
    return by_use->newest;
}

static const struct policy mru_policy = {
    .name = "mru",
    .summary = "evicts the most recently used page",
    .needs = POLICY_NEEDS_REFERENCES,
    .state_size = queue_state_size,
    .init = queue_init,
    .insert = queue_insert,
    .reference = mru_reference,
    .victim = mru_victim,
    .remove = queue_remove,
};
POLICY_REGISTER(mru_policy);
