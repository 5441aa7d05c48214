// Cleaning dirty pages. A disk request costs much and its bytes little, so a page never travels
// without the dirty neighbours that can go in the same request.
#pragma once

#include "mm/frame.h"

// Is it a dirty page that is not in transit already?
bool writeback_is_due(const struct frame *frame);
// Queues the writes; the caller starts the disks. False if swap has no room. Never sleeps.
bool writeback_cluster(struct frame *frame);
