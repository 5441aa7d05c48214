#include "mm/writeback.h"

#include "mm/page.h"
#include "mm/pool.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/tunables.h"

bool writeback_is_due(const struct frame *frame)
{
    return frame->state == FRAME_PAGE && frame->io == IO_NONE && frame_is_dirty(frame) &&
           (frame->mappings || !frame_is_anonymous(frame));
}

// The page `distance` away: in the file, or within the same group of virtual pages.
static struct frame *neighbour_of(const struct frame *frame, int distance)
{
    if (!frame_is_anonymous(frame))
        return store_lookup(frame->store, frame->index + distance);

    const struct mapping *owner = rmap_owner(frame);
    if (owner->address / PAGE_SIZE % EXTENT_SLOTS + distance >= EXTENT_SLOTS)
        return NULL;
    pte_t pte = owner->pte[distance];
    return pte_is_resident(pte) && !(pte & PTE_SHARED) ? frame_at(pte) : NULL;
}

static bool can_travel_with(const struct frame *frame, int distance)
{
    struct frame *other = neighbour_of(frame, distance);
    if (!other || !writeback_is_due(other) || (other->pool && other->pool->is_lesson))
        return false;
    if (frame_is_anonymous(other) && !swap_assign(other))
        return false;
    return other->transfer.block == frame->transfer.block + distance;
}

bool writeback_cluster(struct frame *frame)
{
    if (frame_is_anonymous(frame) && !swap_assign(frame))
        return false;

    int most = frame->pool && frame->pool->is_lesson ? 1 : (int)tunables.cluster;
    int first = 0, end = 1;
    while (end - first < most && can_travel_with(frame, end))
        end++;
    while (end - first < most && can_travel_with(frame, first - 1))
        first--;

    for (int distance = first; distance < end; distance++)
        page_write(distance ? neighbour_of(frame, distance) : frame);
    if (frame->pool)
        frame->pool->writebacks++;
    return true;
}
