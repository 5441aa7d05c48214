// The stack is the one region that grows by being touched: down to its limit, and never to within
// a guard's width of the region below.
#pragma once

#include "mm/region.h"

// Returns the stack, grown to cover the page at `address`, or null if it may not.
struct region *stack_grow(struct space *space, uint32_t address);
// Is this unmapped page just beyond where the stack may go?
bool stack_is_guard(const struct space *space, uint32_t address);
