// Getting a frame, however long it takes. pageout.c draws the thresholds.
#pragma once

#include "mm/frame.h"

// For a page. Sleeps, reclaims, and in the end kills; null only if the caller is dying itself.
struct frame *allocate_frame(bool zero);
// Zeroed, for the kernel's own use. Sleeps and reclaims, but returns null rather than kill.
struct frame *allocate_kernel_frame(enum frame_state state);
// How many of `wanted` can be taken for prefetching. Waits only for frames already on their way.
uint32_t allocate_spare_count(uint32_t wanted);
// Call once for each allocation that may fail: true if `fail_alloc` says that this one must.
bool allocate_should_fail(void);
