// A simulated pool: what the kernel and the MMU do for a policy, with nothing behind the pages.
// It stops the program, naming the policy, if the policy breaks a rule of policy.h.
#pragma once

#include "kernel/abi/lesson.h"
#include "tools/sim/page_map.h"

struct pool {
    struct policy_pool seen; // the part that the policy sees; it must come first
    const struct policy *policy;
    uint64_t faults, writebacks;

    struct pool_slot *slots;
    struct page_map slot_of;
    uint32_t *empty; // a ring of the empty slots, the longest empty first
    uint32_t first_empty;
};

const struct policy *policy_named(const char *name);

// `setup` must outlive the pool.
void pool_init(struct pool *pool, const struct lesson_setup *setup);
void pool_free(struct pool *pool);
void pool_reference(struct pool *pool, uint64_t page, bool write, uint32_t next_use);
// Gives what LESSON_STEP gives in the kernel.
void pool_show(const struct pool *pool, struct lesson_status *status, struct lesson_slot *slots);
