// Enhanced second chance: a clock that prefers a victim which costs no write. It looks ahead for a
// page that is unused and clean, changing nothing. Failing that it sweeps the same slots as clock
// does, and settles for one that is unused and dirty. Failing that it starts again.
#include "mm/policy/hand.h"

static uint32_t clock_dirty_victim(struct policy_pool *pool)
{
    uint32_t *hand = pool->state;
    uint32_t reach = pool->capacity < HAND_REACH ? pool->capacity : HAND_REACH;
    for (;;) {
        for (uint32_t distance = 0; distance < reach; distance++) {
            uint32_t slot = hand_ahead(pool, *hand, distance);
            if (policy_occupied(pool, slot) && !policy_dirty(pool, slot) &&
                !policy_accessed(pool, slot)) {
                *hand = hand_ahead(pool, slot, 1);
                return slot;
            }
        }
        for (uint32_t distance = 0; distance < reach; distance++) {
            uint32_t slot = hand_advance(pool, hand);
            if (policy_occupied(pool, slot) && !policy_clear_accessed(pool, slot))
                return slot;
        }
    }
}

static const struct policy clock_dirty_policy = {
    .name = "clock-dirty",
    .summary = "a clock that prefers unused clean pages to unused dirty ones",
    .state_size = hand_state_size,
    .insert = hand_insert,
    .victim = clock_dirty_victim,
    .hands = hand_show,
};
POLICY_REGISTER(clock_dirty_policy);
