// WSClock (Carr and Hennessy): the working set, estimated by a clock. The hand notes the time when
// it finds a page used. A page unused for more than `window` has left the working set: if it is
// clean it is the victim, and if it is dirty its write is started and the hand goes on. When no
// such page is within reach, the victim is the oldest that the hand saw.
#include "mm/policy/hand.h"

struct wsclock {
    uint32_t hand;
    uint32_t last_use[];
};

static uint32_t window(const struct policy_pool *pool)
{
    return pool->settings->window ? pool->settings->window : pool->capacity;
}

static uint32_t wsclock_age(const struct policy_pool *pool, uint32_t slot)
{
    const struct wsclock *clock = pool->state;
    return (uint32_t)pool->now - clock->last_use[slot];
}

static size_t wsclock_state_size(uint32_t capacity)
{
    return sizeof(struct wsclock) + capacity * sizeof(uint32_t);
}

static void wsclock_insert(struct policy_pool *pool, uint32_t slot, uint64_t page)
{
    struct wsclock *clock = pool->state;
    clock->last_use[slot] = (uint32_t)pool->now;
    hand_insert(pool, slot, page);
}

static uint32_t wsclock_victim(struct policy_pool *pool)
{
    struct wsclock *clock = pool->state;
    uint32_t oldest = POLICY_NO_SLOT;
    for (uint32_t unused = 0; unused < pool->count && unused < HAND_REACH;) {
        uint32_t slot = hand_advance(pool, &clock->hand);
        if (!policy_occupied(pool, slot))
            continue;
        if (policy_clear_accessed(pool, slot)) {
            clock->last_use[slot] = (uint32_t)pool->now;
            continue;
        }
        if (wsclock_age(pool, slot) > window(pool)) {
            if (!policy_dirty(pool, slot))
                return slot;
            policy_clean(pool, slot);
        }
        if (unused++ == 0 || wsclock_age(pool, slot) > wsclock_age(pool, oldest))
            oldest = slot;
    }
    clock->hand = hand_ahead(pool, oldest, 1);
    return oldest;
}

static const struct policy wsclock_policy = {
    .name = "wsclock",
    .summary = "a clock that evicts clean pages older than a window, and cleans dirty ones",
    .state_size = wsclock_state_size,
    .insert = wsclock_insert,
    .victim = wsclock_victim,
    .hands = hand_show,
    .note = wsclock_age,
};
POLICY_REGISTER(wsclock_policy);
