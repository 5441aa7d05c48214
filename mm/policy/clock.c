// Clock, or second chance. A hand goes round the slots. A page that has been used since the hand
// last passed loses its accessed bit and stays; the first that has not is the victim.
#include "mm/policy/hand.h"

// Ends within two laps, because the first leaves every bit clear.
static uint32_t clock_victim(struct policy_pool *pool)
{
    uint32_t *hand = pool->state;
    for (;;) {
        uint32_t slot = hand_advance(pool, hand);
        if (policy_occupied(pool, slot) && !policy_clear_accessed(pool, slot))
            return slot;
    }
}

static const struct policy clock_policy = {
    .name = "clock",
    .summary = "one hand gives each used page a second chance",
    .state_size = hand_state_size,
    .insert = hand_insert,
    .victim = clock_victim,
    .hands = hand_show,
};
POLICY_REGISTER(clock_policy);
