// What the memory system calls share.
#pragma once

#include "kernel/syscall/syscall.h"
#include "mm/region.h"

// Rounds the end up to a page. -EINVAL if `start` is not aligned, -ENOMEM if any of it is unmapped.
int memory_check_range(uint32_t start, uint32_t length, uint32_t *end);
// Faults in every page that may be touched. Returns 0, or -ENOMEM at the first that cannot be had.
int memory_populate(uint32_t start, uint32_t end);

// The most pages that one process may lock. All together may lock twice that.
uint32_t memory_lock_limit(void);
bool memory_may_lock(uint32_t more_pages);
