#include "mm/evict.h"

#include "kernel/report/counters.h"
#include "mm/audit.h"
#include "mm/instruction.h"
#include "mm/page.h"
#include "mm/pagetable.h"
#include "mm/pool.h"
#include "mm/region.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/tunables.h"
#include "mm/writeback.h"

uint32_t evictions_in_flight;

static bool is_in_use(const struct frame *frame)
{
    mapping_for_each (mapping, frame)
        if (instruction_holds(mapping->space, mapping->address) ||
            region_is_locked(mapping->space, mapping->address))
            return true;
    return frame->pins > 0;
}

static void count_eviction(const struct frame *frame, enum evictor by)
{
    counters.evictions++;
    counters.clean_drops += !frame->written;
    if (by == BY_DAEMON)
        counters.daemon_reclaimed++;
    else if (by == BY_DIRECT)
        counters.direct_reclaimed++;
    else
        counters.local_reclaimed++;
}

// An anonymous page that is clean and has no slot is still all zeros, and can be made again.
STAGE static void evict_free_frame(struct frame *frame, enum evictor by)
{
    audit_evicted(frame);
    count_eviction(frame, by);
    pool_leave(frame, frame->written ? LEAVE_WRITTEN : LEAVE_DROPPED);
    rmap_unmap_all(frame);

    bool is_wanted = !frame_is_anonymous(frame) || swap_slot_is_shared(frame);
    if (!is_wanted || by == BY_REQUEST || !tunables.rescue)
        store_unname(frame);
    frame_free(frame);
}

STAGE enum eviction evict_page(struct frame *frame, enum evictor by)
{
    ASSERT(frame->in_policy && frame->io != IO_READING);
    if (is_in_use(frame))
        return EVICTION_IN_USE;
    if (writeback_is_due(frame) && !writeback_cluster(frame))
        return EVICTION_NO_SLOT;

    pool_withdraw(frame, true);
    if (frame->io == IO_NONE) {
        evict_free_frame(frame, by);
        return EVICTION_DONE;
    }
    frame_clear_accessed(frame);
    frame->evictor = by;
    evictions_in_flight++;
    return EVICTION_WRITING;
}

STAGE void evict_after_write(struct frame *frame)
{
    enum evictor by = frame->evictor;
    frame->evictor = BY_NOBODY;
    evictions_in_flight--;

    bool dirty_again = frame_is_dirty(frame);
    if (!dirty_again && !frame_is_accessed(frame) && !is_in_use(frame)) {
        evict_free_frame(frame, by);
        return;
    }
    counters.redirtied += dirty_again;
    pool_join(frame->pool ? frame->pool : global_pool, frame, pool_page_identity(frame));
    page_settle(frame);
}

// Shared memory has one more mapping, its owner's, which is nobody's use of it.
static bool is_mapped_elsewhere(const struct frame *frame, const struct space *space)
{
    mapping_for_each (mapping, frame)
        if (mapping->space != space && mapping->space->pid)
            return true;
    return false;
}

void evict_range(struct space *space, uint32_t start, uint32_t end, enum evictor by)
{
    pte_for_each (pte, space, start, end) {
        struct frame *frame = pte_is_resident(*pte) ? frame_at(*pte) : NULL;
        if (frame && frame->in_policy && !is_mapped_elsewhere(frame, space))
            evict_page(frame, by);
    }
    disk_start_both();
}
