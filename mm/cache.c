#include "mm/cache.h"

#include "kernel/lib/string.h"
#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "mm/allocate.h"
#include "mm/page.h"
#include "mm/prefetch.h"
#include "mm/reclaim.h"
#include "mm/rmap.h"
#include "mm/swap.h"
#include "mm/writeback.h"

// What a process reads counts against its quota. The file system's own blocks are everyone's.
static struct pool *pool_to_charge(const struct store *store)
{
    bool has_quota = current->space && current->space->pool && store->operations->locate;
    return has_quota ? current->space->pool : global_pool;
}

// Returns the page pinned, perhaps still in transit, or -EAGAIN if we lost a race for it.
static int load_page(struct store *store, uint32_t index, bool blank, struct frame **page)
{
    uint32_t block;
    int error = store_locate(store, index, false, &block);
    if (error)
        return error;
    uint32_t generation = store->generation;
    reclaim_make_room(pool_to_charge(store));
    struct frame *frame =
        !current->holds_fs_lock && allocate_should_fail() ? NULL : allocate_frame(false);
    if (!frame)
        return -ENOMEM;
    if (store_lookup(store, index) || store->generation != generation) {
        frame_free(frame);
        return -EAGAIN;
    }

    frame->pins++;
    if (blank) {
        store_name(frame, store, index, block);
        page_fill(frame_data(frame), 0);
    } else {
        page_read(frame, store, index, block, TRANSFER_READ);
        disk_start(store->disk);
    }
    *page = frame;
    return 0;
}

static void note_use(struct store *store, struct frame *page)
{
    if (page_is_unclaimed(page))
        reclaim_make_room(pool_to_charge(store));
    if (!page_claim(page, pool_to_charge(store)))
        pool_note_reference(page);
    page->accessed = true;
}

static int try_get(struct store *store, uint32_t index, enum cache_intent intent,
                   struct frame **page)
{
    *page = page_find(store, index);
    int error = *page ? 0 : load_page(store, index, intent == CACHE_BLANK, page);
    if (error)
        return error;

    error = page_wait(*page) ? 0 : -EIO;
    if (!error)
        note_use(store, *page);
    if (!error && intent != CACHE_READ)
        error = cache_allocate_block(store, *page);
    if (!error && (*page)->store != store)
        error = -EAGAIN;
    if (error)
        page_unpin(*page);
    return error;
}

int cache_get(struct store *store, uint32_t index, enum cache_intent intent, struct frame **page)
{
    int error;
    do
        error = try_get(store, index, intent, page);
    while (error == -EAGAIN);
    if (!error && intent == CACHE_BLANK) {
        page_fill(frame_data(*page), 0);
        (*page)->dirty = true;
    }
    return error;
}

void *cache_data(const struct frame *page)
{
    return frame_data(page);
}

void cache_put(struct frame *page, bool changed)
{
    ASSERT(!changed || !page->store || !store_is_hole(page->store, page->transfer.block));
    page->dirty |= changed;
    page_unpin(page);
}

int cache_allocate_block(struct store *store, struct frame *page)
{
    if (page->store == store && !store_is_hole(store, page->transfer.block))
        return 0;
    if (store->operations->lock)
        store->operations->lock();
    uint32_t block;
    int error = page->store == store ? store_locate(store, page->index, true, &block) : -EAGAIN;
    if (!error && page->transfer.block != block) {
        page->transfer.block = block;
        page->dirty = true; // the block still holds some other file's old data
        store->generation++;
    }
    if (store->operations->unlock)
        store->operations->unlock();
    return error;
}

void cache_prefetch(struct store *store, struct stream *stream, uint32_t index)
{
    struct page_range range = stream_advance(stream, index, prefetch_limit());
    if (range.count == 0)
        return;
    if (allocate_spare_count(range.count) < range.count)
        stream->frontier = index;
    for (uint32_t page = range.first; page < range.first + range.count; page++)
        if (page >= store_pages(store) || !prefetch_page(store, page))
            break;
    disk_start(store->disk);
}

int cache_read(struct store *store, uint64_t offset, void *buffer, size_t size)
{
    size_t done = 0;
    while (done < size && offset < store->size) {
        size_t within = offset % PAGE_SIZE;
        size_t part = MIN(MIN(size - done, PAGE_SIZE - within), store->size - offset);
        struct frame *page;
        int error = cache_get(store, offset / PAGE_SIZE, CACHE_READ, &page);
        if (error)
            return error;
        memcpy((char *)buffer + done, (char *)frame_data(page) + within, part);
        cache_put(page, false);
        done += part;
        offset += part;
    }
    return (int)done;
}

// False if it is in transit, and must be waited for.
static bool discard_page(struct frame *page)
{
    if (page->io != IO_NONE)
        return false;
    rmap_unmap_all(page);
    store_unname(page);
    page->dirty = false;
    page_settle(page);
    return true;
}

static bool discard_idle_pages(struct store *store, uint32_t first, uint32_t last)
{
    store->generation++;
    if (first == last) {
        struct frame *page = store_lookup(store, first);
        return !page || discard_page(page);
    }
    bool all_gone = true;
    list_for_each (page, &store->frames, struct frame, in_store)
        if (page->index >= first && page->index <= last)
            all_gone &= discard_page(page);
    return all_gone;
}

void cache_discard(struct store *store, uint32_t first, uint32_t last)
{
    bool had_pages = !list_empty(&store->frames);
    store->walkers++;
    while (!discard_idle_pages(store, first, last)) {
        disk_start(store->disk);
        disk_wait();
    }
    if (--store->walkers == 0 && had_pages && list_empty(&store->frames) &&
        store->operations->emptied)
        store->operations->emptied(store);
}

// The first wait is for pages that were changed while an earlier write was under way.
int cache_sync(struct store *store)
{
    disk_wait_for_writes(store->disk);
    list_for_each (page, &store->frames, struct frame, in_store)
        if (writeback_is_due(page))
            writeback_cluster(page);
    disk_wait_for_writes(store->disk);

    int error = store->write_error;
    store->write_error = 0;
    return error;
}

int cache_sync_all(void)
{
    static uint32_t failures_reported;
    disk_wait_for_writes(&root_disk);
    frame_for_each (page)
        if (!frame_is_anonymous(page) && writeback_is_due(page))
            writeback_cluster(page);
    disk_wait_for_writes(&root_disk);

    int error = root_disk.writes_failed == failures_reported ? 0 : -EIO;
    failures_reported = root_disk.writes_failed;
    return error;
}
