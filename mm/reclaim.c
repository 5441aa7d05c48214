#include "mm/reclaim.h"

#include "kernel/report/counters.h"
#include "mm/evict.h"
#include "mm/swap.h"

// One unbroken run of victims. Those that must stay are kept from the policy until it ends, or a
// policy such as MRU would name the same one for ever.
struct pass {
    enum evictor by;
    struct list turned_down;
    uint32_t evicted;
    bool gave_back_slots;
};

static void pass_try(struct pass *pass, struct frame *victim)
{
    enum eviction outcome = evict_page(victim, pass->by);
    if (outcome == EVICTION_NO_SLOT && !pass->gave_back_slots) {
        pass->gave_back_slots = true;
        swap_give_back();
        outcome = evict_page(victim, pass->by);
    }
    if (outcome == EVICTION_DONE || outcome == EVICTION_WRITING) {
        pass->evicted++;
        return;
    }
    pool_withdraw(victim, false);
    list_append(&pass->turned_down, &victim->link);
}

static uint32_t pass_end(struct pass *pass)
{
    list_for_each (frame, &pass->turned_down, struct frame, link) {
        list_remove(&frame->link);
        pool_join(frame->pool, frame, POLICY_NO_PAGE);
    }
    disk_start_both();
    return pass->evicted;
}

// Under local replacement, pages that are in nobody's quota go first, beyond an allowance for
// prefetching. After that the process with the most frames pays.
static struct pool *choose_pool(void)
{
    struct pool *largest = global_pool;
    if (global_pool->view.count > frames_limit() / 8)
        return global_pool;
    list_for_each (pool, &pools, struct pool, link)
        if (!pool->is_lesson && pool->view.count > largest->view.count)
            largest = pool;
    return largest->view.count > 0 ? largest : NULL;
}

uint32_t reclaim(uint32_t wanted, uint32_t scan_budget, enum evictor by)
{
    struct pass pass = {.by = by, .turned_down = LIST_INIT(pass.turned_down)};
    uint64_t scanned_before = counters.pages_scanned;
    for (struct pool *pool; pass.evicted < wanted && (pool = choose_pool());) {
        pass_try(&pass, pool_choose_victim(pool));
        if (pass.evicted > 0 &&
            MAX(pass.evicted, counters.pages_scanned - scanned_before) >= scan_budget)
            break;
    }
    return pass_end(&pass);
}

static enum evictor own_evictor(const struct pool *pool)
{
    return pool->is_lesson ? BY_REQUEST : BY_LOCAL;
}

void reclaim_make_room(struct pool *pool)
{
    while (pool_is_full(pool) && pool != global_pool) {
        if (pool->view.count < pool->used) { // a victim is being written
            disk_wait();
            continue;
        }
        struct pass pass = {.by = own_evictor(pool), .turned_down = LIST_INIT(pass.turned_down)};
        while (pass.evicted == 0 && pool->view.count > 0)
            pass_try(&pass, pool_choose_victim(pool));
        if (pass_end(&pass) == 0)
            return;
    }
}

void reclaim_tick(struct pool *pool)
{
    const struct policy *policy = pool->policy;
    pool->view.now++;
    if (!policy->tick && !policy->expired)
        return;

    struct pass pass = {.by = own_evictor(pool), .turned_down = LIST_INIT(pass.turned_down)};
    if (policy->tick)
        policy->tick(&pool->view);
    for (uint32_t slot; policy->expired && (slot = policy->expired(&pool->view)) != POLICY_NO_SLOT;)
        pass_try(&pass, pool->frames[slot]);
    pass_end(&pass);
}
