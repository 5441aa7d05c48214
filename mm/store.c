#include "mm/store.h"

#include "mm/frame.h"
#include "mm/swap.h"
#include "mm/wired.h"

static struct frame **buckets;
static uint32_t bucket_mask;

void store_table_init(uint32_t ram_frames)
{
    uint32_t count = 1024;
    while (count < ram_frames)
        count *= 2;
    bucket_mask = count - 1;
    buckets = wired_alloc(count * sizeof(struct frame *));
    ASSERT(buckets);
}

void store_init(struct store *store, const struct store_operations *operations, struct disk *disk,
                uint32_t id, uint64_t size)
{
    *store = (struct store){.operations = operations, .disk = disk, .id = id, .size = size};
    list_init(&store->frames);
}

static struct frame **bucket_of(const struct store *store, uint32_t index)
{
    const uint32_t scatter = 40503; // about 2^16 over the golden ratio
    return &buckets[((uint32_t)store / 16 * scatter + index) & bucket_mask];
}

struct frame *store_lookup(const struct store *store, uint32_t index)
{
    struct frame *frame = *bucket_of(store, index);
    while (frame && (frame->store != store || frame->index != index))
        frame = frame->same_hash;
    return frame;
}

void store_name(struct frame *frame, struct store *store, uint32_t index, uint32_t block)
{
    ASSERT(!frame->store && !store_lookup(store, index));
    frame->store = store;
    frame->index = index;
    frame->transfer.block = block;
    frame->same_hash = *bucket_of(store, index);
    *bucket_of(store, index) = frame;
    list_append(&store->frames, &frame->in_store);
    if (store == &swap_store)
        slots_hold(&swap_slots, index);
}

void store_unname(struct frame *frame)
{
    struct store *store = frame->store;
    if (!store)
        return;
    struct frame **link = bucket_of(store, frame->index);
    while (*link != frame)
        link = &(*link)->same_hash;
    *link = frame->same_hash;
    list_remove(&frame->in_store);
    frame->store = NULL;

    if (store == &swap_store)
        slots_release(&swap_slots, frame->index);
    else if (list_empty(&store->frames) && !store->walkers && store->operations->emptied)
        store->operations->emptied(store);
}

int store_locate(struct store *store, uint32_t index, bool allocate, uint32_t *block)
{
    *block = index;
    int error =
        store->operations->locate ? store->operations->locate(store, index, allocate, block) : 0;
    return !error && *block >= store->disk->blocks ? -EIO : error;
}
