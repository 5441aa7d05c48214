// Denning's working set: a page stays for as long as it was used within the last `window`
// references, and then leaves even if there is room. Memory follows the program's locality instead
// of a fixed allowance. If the working set outgrows the pool, the least recently used page goes.
#include "mm/policy/queue.h"

struct ws {
    struct queue by_use;
    uint32_t last_use[]; // followed by the queue's links
};

static uint32_t window(const struct policy_pool *pool)
{
    return pool->settings->window ? pool->settings->window : 16 * pool->capacity;
}

static uint32_t ws_age(const struct policy_pool *pool, uint32_t slot)
{
    const struct ws *ws = pool->state;
    return (uint32_t)pool->now - ws->last_use[slot];
}

static size_t ws_state_size(uint32_t capacity)
{
    return sizeof(struct ws) + capacity * (sizeof(uint32_t) + sizeof(struct queue_link));
}

static void ws_init(struct policy_pool *pool)
{
    struct ws *ws = pool->state;
    ws->by_use.links = (struct queue_link *)&ws->last_use[pool->capacity];
}

static void ws_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    struct ws *ws = pool->state;
    ws->last_use[slot] = (uint32_t)pool->now;
    queue_push(&ws->by_use, slot);
}

static void ws_reference(struct policy_pool *pool, uint32_t slot)
{
    struct ws *ws = pool->state;
    ws->last_use[slot] = (uint32_t)pool->now;
    queue_drop(&ws->by_use, slot);
    queue_push(&ws->by_use, slot);
}

static uint32_t ws_victim(struct policy_pool *pool)
{
    const struct ws *ws = pool->state;
    return ws->by_use.oldest;
}

static uint32_t ws_expired(struct policy_pool *pool)
{
    if (pool->count > 0 && ws_age(pool, ws_victim(pool)) > window(pool))
        return ws_victim(pool);
    return POLICY_NO_SLOT;
}

static const struct policy ws_policy = {
    .name = "ws",
    .summary = "keeps exactly the pages used within a window of references",
    .needs = POLICY_NEEDS_REFERENCES | POLICY_VARIABLE_SIZE,
    .state_size = ws_state_size,
    .init = ws_init,
    .insert = ws_insert,
    .reference = ws_reference,
    .victim = ws_victim,
    .remove = queue_remove,
    .expired = ws_expired,
    .note = ws_age,
};
POLICY_REGISTER(ws_policy);
