// Small kernel objects. They are never paged.
#pragma once

#include "kernel/lib/base.h"

#define HEAP_MAX_SIZE 2032 // anything larger comes from wired_alloc()

// Zeroed, or null if memory is exhausted. May sleep to reclaim a frame.
void *heap_alloc(size_t size);
// Accepts null. Never sleeps.
void heap_free(void *object);
uint32_t heap_live_objects(void);
