// Freeing frames: ask a policy for victims, and evict them.
#pragma once

#include "mm/pool.h"

// Evicts up to `wanted` pages, stopping early once it has one and has scanned `scan_budget`.
// Returns how many frames are free or on their way. Never sleeps.
uint32_t reclaim(uint32_t wanted, uint32_t scan_budget, enum evictor by);
// Sleeps until a pool with a limit of its own has an empty slot, or nothing in it can be evicted.
void reclaim_make_room(struct pool *pool);
// One reference has gone by: lets the policy age its pages, and evicts those that have expired.
void reclaim_tick(struct pool *pool);
