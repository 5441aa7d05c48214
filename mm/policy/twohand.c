// The two-handed clock of 4.3BSD and Solaris. The leading hand clears accessed bits, and the
// trailing hand, `hand_spread` slots behind, selects a page whose bit is still clear.
//
//           trailing                leading
//              v                       v
//     1 0 1 1  0  0 1 0 0 1 0 0 0 0 0  1  1 0 1      both move this way -->
//              |<---- hand_spread ---->|
//
// With one hand a page has a whole lap to prove itself, and in a large memory a lap is so long that
// nearly every page does. With two it has only the time that the hands take to cover the spread.
#include "mm/policy/hand.h"

static uint32_t spread(const struct policy_pool *pool)
{
    uint32_t wanted = pool->settings->hand_spread;
    if (wanted == 0)
        return pool->capacity / 2;
    return wanted < pool->capacity ? wanted : pool->capacity - 1;
}

// Ends within two laps: after one, the trailing hand meets only bits that the leading hand cleared.
static uint32_t twohand_victim(struct policy_pool *pool)
{
    uint32_t *hand = pool->state;
    for (;;) {
        uint32_t trailing = hand_advance(pool, hand);
        uint32_t leading = hand_ahead(pool, trailing, spread(pool));
        if (policy_occupied(pool, leading))
            policy_clear_accessed(pool, leading);
        if (policy_occupied(pool, trailing) && !policy_accessed(pool, trailing))
            return trailing;
    }
}

static struct policy_hands twohand_hands(const struct policy_pool *pool)
{
    const uint32_t *hand = pool->state;
    return (struct policy_hands){.select = *hand, .clear = hand_ahead(pool, *hand, spread(pool))};
}

static const struct policy twohand_policy = {
    .name = "twohand",
    .summary = "a leading hand clears accessed bits, a trailing hand selects",
    .state_size = hand_state_size,
    .insert = hand_insert,
    .victim = twohand_victim,
    .hands = twohand_hands,
};
POLICY_REGISTER(twohand_policy);
