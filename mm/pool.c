#include "mm/pool.h"

#include "kernel/report/events.h"
#include "mm/rmap.h"
#include "mm/space.h"
#include "mm/swap.h"
#include "mm/wired.h"

struct list pools = LIST_INIT(pools);
struct pool *global_pool;
struct policy_settings tuned_settings;

static void tell_policy(struct pool *pool, struct frame *frame, uint64_t page)
{
    frame->in_policy = true;
    pool->view.count++;
    if (pool->policy->insert)
        pool->policy->insert(&pool->view, frame->slot, page);
}

bool pool_set_policy(struct pool *pool, const struct policy *policy)
{
    void *state = wired_alloc(MAX(policy->state_size(pool->view.capacity), 1));
    if (!state)
        return false;
    wired_free(pool->view.state);
    pool->policy = policy;
    pool->view.state = state;
    pool->view.count = 0;
    for (uint32_t slot = 0; slot < pool->view.capacity; slot++)
        if (pool->frames[slot])
            pool->frames[slot]->in_policy = false;
    if (policy->init)
        policy->init(&pool->view);
    pool->hands = pool_hands(pool);
    for (uint32_t slot = 0; slot < pool->view.capacity; slot++)
        if (pool->frames[slot] && !pool->frames[slot]->evictor)
            tell_policy(pool, pool->frames[slot], POLICY_NO_PAGE);
    return true;
}

struct pool *pool_create(const struct policy *policy, uint32_t capacity,
                         const struct policy_settings *lesson)
{
    struct pool *pool =
        wired_alloc(sizeof *pool + capacity * (sizeof(struct frame *) + sizeof(uint32_t)));
    if (!pool)
        return NULL;
    pool->is_lesson = lesson != NULL;
    if (lesson)
        pool->lesson_settings = *lesson;
    pool->view =
        (struct policy_pool){.capacity = capacity,
                             .next_use = POLICY_NEVER,
                             .settings = lesson ? &pool->lesson_settings : &tuned_settings};
    pool->frames = (struct frame **)(pool + 1);
    pool->empty_slots = (uint32_t *)(pool->frames + capacity);
    for (uint32_t slot = 0; slot < capacity; slot++)
        pool->empty_slots[slot] = slot;
    if (!pool_set_policy(pool, policy)) {
        wired_free(pool);
        return NULL;
    }

    static uint32_t next_id;
    pool->id = next_id++;
    list_append(&pools, &pool->link);
    EVENT(EVENT_POOL, 0, 0, pool->id, capacity);
    return pool;
}

void pool_destroy(struct pool *pool)
{
    for (uint32_t slot = 0; slot < pool->view.capacity; slot++) {
        struct frame *frame = pool->frames[slot];
        if (!frame)
            continue;
        pool_leave(frame, LEAVE_RELEASED);
        if (!frame->evictor)
            pool_join(global_pool, frame, POLICY_NO_PAGE);
        frame->unclaimed = true;
    }
    EVENT(EVENT_POOL, 0, 0, pool->id, 0);
    list_remove(&pool->link);
    wired_free(pool->view.state);
    wired_free(pool);
}

uint64_t pool_page_identity(const struct frame *frame)
{
    if (!frame_is_anonymous(frame))
        return 1ULL << 63 | (uint64_t)frame->store->id << 32 | frame->index;
    if (!frame->mappings)
        return POLICY_NO_PAGE;
    const struct mapping *owner = rmap_owner(frame);
    return (uint64_t)owner->space->id << 32 | owner->address >> PAGE_SHIFT;
}

static void take_slot(struct pool *pool, struct frame *frame)
{
    ASSERT(!pool_is_full(pool));
    frame->pool = pool;
    frame->slot = pool->empty_slots[pool->first_empty];
    pool->frames[frame->slot] = frame;
    pool->first_empty = (pool->first_empty + 1) % pool->view.capacity;
    pool->used++;
}

void pool_join(struct pool *pool, struct frame *frame, uint64_t page)
{
    if (pool_is_full(pool) && frame->pool != pool)
        pool = global_pool;
    if (frame->pool == pool) {
        pool_withdraw(frame, false);
    } else {
        pool_leave(frame, LEAVE_RELEASED);
        take_slot(pool, frame);
    }
    tell_policy(pool, frame, page);
    EVENT(EVENT_ENTER, pool_slot_state(frame), frame_owner(frame).pid, frame_owner(frame).address,
          frame_number(frame), pool->id, frame->slot);
}

void pool_withdraw(struct frame *frame, bool evicted)
{
    if (!frame->in_policy)
        return;
    struct pool *pool = frame->pool;
    frame->in_policy = false;
    pool->view.count--;
    if (pool->policy->remove)
        pool->policy->remove(&pool->view, frame->slot, evicted);
}

void pool_leave(struct frame *frame, enum leave_kind why)
{
    struct pool *pool = frame->pool;
    if (!pool)
        return;
    EVENT(EVENT_LEAVE, why, frame_owner(frame).pid, frame_owner(frame).address, frame_number(frame),
          pool->id, frame->slot, frames_free());
    pool_withdraw(frame, false);
    uint32_t capacity = pool->view.capacity;
    pool->empty_slots[(pool->first_empty + capacity - pool->used) % capacity] = frame->slot;
    pool->frames[frame->slot] = NULL;
    pool->used--;
    frame->pool = NULL;
    frame->unclaimed = false;
}

struct frame *pool_choose_victim(struct pool *pool)
{
    uint32_t slot = pool->policy->victim(&pool->view);
    if (slot >= pool->view.capacity || !policy_occupied(&pool->view, slot))
        panic("policy %s chose slot %u, which holds no page", pool->policy->name, slot);
    pool->hands = pool_hands(pool);
    EVENT(EVENT_HANDS, 0, 0, pool->id, slot, pool->hands.select, pool->hands.clear);
    return pool->frames[slot];
}

void pool_note_reference(struct frame *frame)
{
    const struct policy *policy = frame->in_policy ? frame->pool->policy : NULL;
    if (policy && (policy->needs & POLICY_NEEDS_REFERENCES) && policy->reference)
        policy->reference(&frame->pool->view, frame->slot);
}

struct policy_hands pool_hands(const struct pool *pool)
{
    if (pool->policy->hands)
        return pool->policy->hands(&pool->view);
    return (struct policy_hands){POLICY_NO_SLOT, POLICY_NO_SLOT};
}

uint32_t pool_slot_state(const struct frame *frame)
{
    return SLOT_OCCUPIED | (frame_is_accessed(frame) ? SLOT_ACCESSED : 0) |
           (frame_is_dirty(frame) ? SLOT_DIRTY : 0) | (frame_is_anonymous(frame) ? 0 : SLOT_FILE) |
           (frame->io != IO_NONE ? SLOT_BUSY : 0) | (frame->prefetched ? SLOT_PREFETCHED : 0) |
           (frame->mappings && frame->mappings->next ? SLOT_SHARED : 0);
}
