#include "mm/stack.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"

static struct region *stack_above(const struct space *space, uint32_t address)
{
    struct region *region = region_from(space, address);
    return region && region->is_stack ? region : NULL;
}

static uint32_t lowest_allowed(const struct space *space, const struct region *stack)
{
    uint32_t floor = USER_START;
    if (stack->link.prev != &space->regions)
        floor = container_of(stack->link.prev, struct region, link)->end + STACK_GUARD;
    return MAX(floor, USER_END - MIN(current->stack_limit, USER_END));
}

struct region *stack_grow(struct space *space, uint32_t address)
{
    struct region *stack = stack_above(space, address);
    if (!stack || address < lowest_allowed(space, stack))
        return NULL;
    if (stack->locked) { // growing must not get round mlock's limit
        struct region below = {.start = address,
                               .end = stack->start,
                               .protection = stack->protection,
                               .is_stack = true};
        return region_map(space, &below) < 0 ? NULL : region_find(space, address);
    }
    stack->start = address;
    return stack;
}

bool stack_is_guard(const struct space *space, uint32_t address)
{
    const struct region *stack = stack_above(space, address);
    return stack && address + STACK_GUARD >= lowest_allowed(space, stack);
}
