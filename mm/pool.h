// A pool is a set of frames, a limit and a policy: the one mechanism behind every kind of limit.
//
//     global replacement   one pool, with a slot for every frame
//     local replacement    also a pool for each process, with its quota of slots
//     a lesson             a pool of N slots over one region
//
// Every page that is not in transit or pinned is in some pool. A victim is withdrawn from the
// policy at once, but keeps its slot until its frame is free. Only making a policy's state
// sleeps.
#pragma once

#include "kernel/abi/event.h"
#include "mm/frame.h"
#include "mm/policy/policy.h"

struct pool {
    struct policy_pool view; // what the policy sees
    const struct policy *policy;
    struct policy_settings lesson_settings;
    bool is_lesson; // kept from the daemon, and from every trick that would bend a textbook's count

    uint32_t id;
    struct list link;      // in `pools`
    struct frame **frames; // by slot
    uint32_t used;         // slots with a frame, victims included
    uint32_t *empty_slots; // a ring, the longest empty first
    uint32_t first_empty;
    uint32_t writebacks;
    struct policy_hands hands; // as they stood after the last victim, for debuggers
};

extern struct list pools;
extern struct pool *global_pool;
extern struct policy_settings tuned_settings;

// With `lesson` null it follows the tunables. Returns null if there is no memory.
struct pool *pool_create(const struct policy *policy, uint32_t capacity,
                         const struct policy_settings *lesson);
// Its frames go to the global pool.
void pool_destroy(struct pool *pool);
// The pages stay, and their history is lost. False if there is no memory.
bool pool_set_policy(struct pool *pool, const struct policy *policy);

static inline bool pool_is_full(const struct pool *pool)
{
    return pool->used == pool->view.capacity;
}

// What a policy with a history knows a mapped or named page by.
uint64_t pool_page_identity(const struct frame *frame);
// Also moves it from another pool. If `pool` is full it joins the global one, which never is.
void pool_join(struct pool *pool, struct frame *frame, uint64_t page);
// Does nothing to a frame that is in none.
void pool_leave(struct frame *frame, enum leave_kind why);
void pool_withdraw(struct frame *frame, bool evicted);

struct frame *pool_choose_victim(struct pool *pool);
void pool_note_reference(struct frame *frame);
struct policy_hands pool_hands(const struct pool *pool);
// As enum slot_state.
uint32_t pool_slot_state(const struct frame *frame);
