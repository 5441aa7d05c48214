// Prefetching: reading pages before they are asked for. A prefetched page is in a frame but is not
// mapped. So its first touch is a cheap fault, which tells us that the guess was good and keeps the
// stream moving. Everything here may sleep, but never for the reads that it starts.
#include "kernel/base/report/counters.h"
#include "kernel/base/sched/process.h"
#include "kernel/base/sched/sched.h"
#include "mm/evict.h"
#include "mm/fault.h"
#include "mm/hooks.h"
#include "mm/page.h"
#include "mm/pageout.h"
#include "mm/public/cache.h"
#include "mm/public/tunables.h"
#include "mm/speed/speed.h"

#define LEAST_ROOM 4

// How far ahead a stream may read. With a handful of frames, a wrong guess costs a page that is
// needed.
static uint32_t window_limit(void)
{
    uint32_t room = watermarks.low - watermarks.min;
    return room < LEAST_ROOM ? 0 : MIN(tunables.readahead, room);
}

// Can this many be taken for a guess? Waits only for frames that are already on their way.
static bool can_spare(uint32_t frames)
{
    while (frames_free() < watermarks.min + frames && frames_in[FRAME_EVICTING] > 0)
        disk_wait();
    return frames_free() >= watermarks.min + frames;
}

// Queues the read, if the page needs one. False if no frame can be spared.
static bool prefetch_page(struct source source)
{
    const struct backing_operations *operations = source.backing->operations;
    source.urgency = TRANSFER_PREFETCH;
    if (source.backing == &zero_backing)
        return true;
    if (operations->find && !frame_lookup(source.backing, source.page) &&
        (operations->find(&source) < 0 || source.block == NO_BLOCK))
        return true;
    struct frame *frame = frame_lookup(source.backing, source.page);
    if (frame && frame->state != FRAME_RESCUABLE)
        return true;
    if (frames_free() <= watermarks.min)
        return false;

    if (frame) { // rescue it now, or the very next page might be read into its frame
        page_pin(frame);
        page_unpin(frame);
    } else {
        frame = frame_take();
        frame->marks |= MARK_PREFETCHED;
        counters.prefetched++;
        bool started = operations->fill(&source, frame);
        ASSERT(started); // as we have not slept since find()
    }
    pageout_notice();
    return true;
}

static bool prefetch_address(const struct space *space, const struct region *region,
                             uint32_t address)
{
    const pte_t *pte = pagetable_find(space->directory, address);
    if (pte && pte_is_resident(*pte))
        return true;
    return prefetch_page(fault_source(region, address, pte ? *pte : 0));
}

// A merge reads several runs at once, so a space follows several streams. A fault that continues
// none of them takes the place of the one that has been quiet longest.
static struct stream *choose_stream(struct stream *streams, uint32_t page)
{
    uint32_t i = 0;
    while (i < SPACE_STREAMS - 1 && !stream_continues(&streams[i], page))
        i++;
    struct stream chosen = streams[i];
    for (; i > 0; i--)
        streams[i] = streams[i - 1];
    streams[0] = chosen;
    return &streams[0];
}

// Prefetches those of the pages that lie in the fault's region. False if frames were short.
static bool prefetch_pages(const struct fault *fault, struct page_range range)
{
    const struct region *region = fault->region;
    uint32_t first = MAX(range.first, region->span.start / PAGE_SIZE);
    uint32_t end = MIN(range.first + range.count, region->span.end / PAGE_SIZE);
    if (first >= end)
        return true;
    bool has_room = can_spare(end - first);
    while (first < end && prefetch_address(fault->space, region, first * PAGE_SIZE))
        first++;
    disk_start_both();
    return has_room;
}

// A stream at full speed reads groups in order: the one that it leaves, and the one that it enters,
// which may be its last.
static void follow_stream(const struct fault *fault, struct stream *stream, uint32_t limit)
{
    uint32_t page = fault->address / PAGE_SIZE, previous = stream->last;
    if (!prefetch_pages(fault, stream_advance(stream, page, limit)))
        stream->frontier = page; // we shall have to ask again

    bool is_at_full_speed = stream->window >= MIN(limit, EXTENT_SLOTS);
    if (is_at_full_speed && previous / EXTENT_SLOTS != page / EXTENT_SLOTS) {
        placement_keep_in_order(fault->space, previous * PAGE_SIZE);
        placement_keep_in_order(fault->space, fault->address);
    }
}

static void read_around(const struct fault *fault)
{
    if (!tunables.read_around || !tunables.rescue) // only rescues would tell us when to stop
        return;
    uint32_t first = fault->address / PAGE_SIZE - place_in_group(fault->pte);
    if (fault->kind == FAULT_RESCUED)
        locality_note_rescue();
    else if (fault->kind == FAULT_SWAP_READ && locality_wants_group(fault->pte))
        prefetch_pages(fault, (struct page_range){first, EXTENT_SLOTS});
}

STAGE void hook_read_ahead(struct fault *fault)
{
    if (fault->frame->marks & MARK_PREFETCHED)
        fault_classify(fault, FAULT_PREFETCHED);
    uint8_t options = fault->region->options;
    uint32_t page = fault->address / PAGE_SIZE, limit = window_limit();
    if (limit == 0 || (options & REGION_RANDOM) || quota_of(fault->pool)->is_exact)
        return;
    struct stream *stream = choose_stream(fault->space->speed->streams, page);
    if ((options & REGION_SEQUENTIAL) && !stream_continues(stream, page))
        stream_presume(stream, page, limit);

    follow_stream(fault, stream, limit);
    if (stream->window == 0)
        read_around(fault);
}

void cache_prefetch(struct cache *cache, struct stream *stream, uint32_t page)
{
    struct page_range range = stream_advance(stream, page, window_limit());
    if (range.count == 0)
        return;
    if (!can_spare(range.count))
        stream->frontier = page;
    for (page = range.first; page < range.first + range.count; page++)
        if (!prefetch_page((struct source){.backing = &cache->backing, .page = page}))
            break;
    disk_start_both();
}

// Enough for a whole request, unless that is more than the frames that prefetching may use. Freeing
// more would take pages from the processes that are running.
static bool wait_for_frames(void)
{
    uint32_t wanted = MIN(tunables.cluster, MAX(watermarks.low - watermarks.min, 1));
    disk_start_both();
    while (!can_spare(wanted))
        if (process_is_dying(current) || evict_pages(NULL, wanted, UINT32_MAX, BY_LOCAL) == 0)
            return false;
    return true;
}

// Tries only twice, because finding a file's page can itself use up the frames that we waited for.
static bool prefetch_patiently(const struct space *space, const struct region *region,
                               uint32_t address)
{
    return prefetch_address(space, region, address) ||
           (wait_for_frames() && prefetch_address(space, region, address));
}

static bool is_marked_used(const struct space *space, uint32_t address)
{
    const pte_t *pte = pagetable_find(space->directory, address);
    return pte && (*pte & PTE_USED);
}

void prefetch_range(struct space *space, uint32_t start, uint32_t end, bool only_used,
                    uint32_t most)
{
    uint64_t stop_at = counters.prefetched + most, checked_at = UINT64_MAX;
    region_for_each (region, space, start, end) {
        uint32_t address = MAX(start, region->span.start);
        for (; address < MIN(end, region->span.end); address += PAGE_SIZE) {
            if (address / PAGE_SIZE % EXTENT_SLOTS == 0 && checked_at != counters.prefetched) {
                if (counters.prefetched >= stop_at || !wait_for_frames())
                    goto done;
                checked_at = counters.prefetched;
            }
            bool is_wanted = !only_used || is_marked_used(space, address);
            if (is_wanted && !prefetch_patiently(space, region, address))
                goto done;
        }
    }
done:
    disk_start_both();
}
