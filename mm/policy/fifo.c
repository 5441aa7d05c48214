// First in, first out: the victim is the page that was loaded longest ago, however much it is used.
// More frames can mean more faults, which is Belady's anomaly.
#include "mm/policy/queue.h"

static uint32_t fifo_victim(struct policy_pool *pool)
{
    const struct queue *by_arrival = pool->state;
    return by_arrival->oldest;
}

static const struct policy fifo_policy = {
    .name = "fifo",
    .summary = "evicts the page that was loaded longest ago",
    .state_size = queue_state_size,
    .init = queue_init,
    .insert = queue_insert,
    .victim = fifo_victim,
    .remove = queue_remove,
};
POLICY_REGISTER(fifo_policy);
