// A queue of slots, from which any slot can leave in constant time.
#pragma once

#include "mm/policy/policy.h"

struct queue_link {
    uint32_t older, newer;
};

struct queue {
    uint32_t length;
    uint32_t oldest, newest;  // meaningless while the queue is empty
    struct queue_link *links; // one for each slot; queues with no slot in common may share them
};

static inline void queue_push(struct queue *queue, uint32_t slot)
{
    if (queue->length++ == 0)
        queue->oldest = slot;
    else
        queue->links[queue->newest].newer = slot;
    queue->links[slot].older = queue->newest;
    queue->newest = slot;
}

static inline void queue_drop(struct queue *queue, uint32_t slot)
{
    struct queue_link link = queue->links[slot];
    if (slot == queue->oldest)
        queue->oldest = link.newer;
    else
        queue->links[link.older].newer = link.newer;
    if (slot == queue->newest)
        queue->newest = link.older;
    else
        queue->links[link.newer].older = link.older;
    queue->length--;
}

// The rest serve as the operations of a policy whose state is one queue, followed by its links.

static inline size_t queue_state_size(uint32_t capacity)
{
    return sizeof(struct queue) + capacity * sizeof(struct queue_link);
}

static inline void queue_init(struct policy_pool *pool)
{
    struct queue *queue = pool->state;
    queue->links = (struct queue_link *)(queue + 1);
}

static inline void queue_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    queue_push(pool->state, slot);
}

static inline void queue_remove(struct policy_pool *pool, uint32_t slot, bool evicted)
{
    queue_drop(pool->state, slot);
}
