#include "mm/prefetch.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "mm/allocate.h"
#include "mm/page.h"
#include "mm/pageout.h"
#include "mm/pagetable.h"
#include "mm/reclaim.h"
#include "mm/swap.h"
#include "mm/tunables.h"

#define LEAST_ROOM 4

uint32_t prefetch_limit(void)
{
    // With a handful of frames, a wrong guess costs a page that is needed.
    uint32_t room = watermarks.low - watermarks.min;
    return room < LEAST_ROOM ? 0 : MIN(tunables.readahead, room);
}

bool prefetch_page(struct store *store, uint32_t index)
{
    uint32_t block = 0;
    if (!store_lookup(store, index) &&
        (store_locate(store, index, false, &block) < 0 || store_is_hole(store, block)))
        return true;
    const struct frame *known = store_lookup(store, index);
    if (known && known->state != FRAME_FREE)
        return true;
    if (frames_free() <= watermarks.min)
        return false;
    if (known) { // rescue it now, or the very next page might be read into its frame
        page_unpin(page_find(store, index));
        return true;
    }

    struct frame *frame = frame_take(FRAME_PAGE, false);
    frame->prefetched = true;
    counters.prefetched++;
    page_read(frame, store, index, block, TRANSFER_PREFETCH);
    pageout_notice();
    return true;
}

static bool prefetch_address(const struct space *space, const struct region *region,
                             uint32_t address)
{
    uint32_t page = region_page(region, address);
    if (region->memory && page >= USER_END / PAGE_SIZE)
        return true;
    const pte_t *pte = region->memory ? pagetable_find(region->memory, page * PAGE_SIZE)
                                      : pagetable_find(space, address);
    if (pte && pte_is_swapped(*pte))
        return prefetch_page(&swap_store, pte_number(*pte));
    if (region->file && page < store_pages(region->file) && !(pte && pte_is_resident(*pte)))
        return prefetch_page(region->file, page);
    return true;
}

// A merge reads several runs at once, so a space follows several streams. A fault that continues
// none of them takes the place of the one that has been quiet longest.
static struct stream *choose_stream(struct space *space, uint32_t page)
{
    uint32_t i = 0;
    while (i < SPACE_STREAMS - 1 && !stream_continues(&space->streams[i], page))
        i++;
    struct stream chosen = space->streams[i];
    for (; i > 0; i--)
        space->streams[i] = space->streams[i - 1];
    space->streams[0] = chosen;
    return &space->streams[0];
}

STAGE void prefetch_after_fault(struct space *space, const struct region *region, uint32_t address)
{
    uint32_t page = address / PAGE_SIZE, limit = prefetch_limit();
    if (limit == 0 || region->advice == MADV_RANDOM || !space->pid)
        return;
    struct stream *stream = choose_stream(space, page);
    if (region->advice == MADV_SEQUENTIAL && !stream_continues(stream, page))
        stream_presume(stream, page, limit);

    struct page_range range = stream_advance(stream, page, limit);
    uint32_t first = MAX(range.first, region->start / PAGE_SIZE);
    uint32_t end = MIN(range.first + range.count, region->end / PAGE_SIZE);
    if (first >= end)
        return;
    if (allocate_spare_count(end - first) < end - first)
        stream->frontier = page; // we shall have to ask again
    while (first < end && prefetch_address(space, region, first * PAGE_SIZE))
        first++;
    disk_start_both();
}

// Enough for a whole request, so that running short never splits one.
static bool wait_for_frames(void)
{
    uint32_t wanted = MIN(tunables.cluster, watermarks.high - watermarks.min);
    disk_start_both();
    while (allocate_spare_count(wanted) < wanted)
        if (process_is_dying(current) || reclaim(wanted, UINT32_MAX, BY_LOCAL) == 0)
            return false;
    return true;
}

static bool is_marked_used(const struct space *space, uint32_t address)
{
    const pte_t *pte = pagetable_find(space, address);
    return pte && (*pte & PTE_USED);
}

void prefetch_range(struct space *space, uint32_t start, uint32_t end, bool only_used,
                    uint32_t most)
{
    uint64_t stop_at = counters.prefetched + most, checked_at = UINT64_MAX;
    region_for_each (region, space, start, end) {
        uint32_t last = MIN(end, region->end);
        for (uint32_t address = MAX(start, region->start); address < last; address += PAGE_SIZE) {
            if (address / PAGE_SIZE % EXTENT_SLOTS == 0 && checked_at != counters.prefetched) {
                if (counters.prefetched >= stop_at || !wait_for_frames())
                    goto done;
                checked_at = counters.prefetched;
            }
            if (!only_used || is_marked_used(space, address))
                prefetch_address(space, region, address);
        }
    }
done:
    disk_start_both();
}
