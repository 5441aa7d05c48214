// Where in swap a page goes. A disk request costs much and its bytes cost little, so pages that
// travel together should be neighbours on the disk. Swap is divided into extents of 64 slots.
//
// Pages that are read in order want a *home*. Each aligned group of 64 virtual pages has its home
// in one extent, page i in slot i, however often and in whatever order they are evicted. No table
// records the home: any neighbour that lives there shows the way.
//
// But a page that was used at random would need a write of its own to get home. So such pages are
// *packed*: they get the next slots of a fresh extent, and share one request. If a program later
// reads their group in order, they go home, and from then on they stay there.
#include "mm/hooks.h"
#include "mm/public/heap.h"
#include "mm/public/tunables.h"
#include "mm/share/share.h"
#include "mm/speed/speed.h"
#include "mm/swap.h"

enum { EXTENT_HOME, EXTENT_READ_IN_ORDER, EXTENT_PACKED }; // the second is a home too

static uint8_t *extent_kinds;
static uint32_t first_idle_extent; // none below it is idle

bool placement_init(void)
{
    first_idle_extent = 0;
    extent_kinds = wired_alloc(swap_slots.count / EXTENT_SLOTS + 1);
    return extent_kinds != NULL;
}

static uint8_t *kind_at(uint32_t slot)
{
    return &extent_kinds[slot / EXTENT_SLOTS];
}

bool slot_is_packed(uint32_t slot)
{
    return *kind_at(slot) == EXTENT_PACKED;
}

static bool is_idle(uint32_t extent)
{
    const uint32_t *counts = (const uint32_t *)&swap_slots.users[extent * EXTENT_SLOTS];
    for (size_t i = 0; i < EXTENT_SLOTS / sizeof *counts; i++) // four slots at a time
        if (counts[i])
            return false;
    return true;
}

void hook_slot_freed(uint32_t slot)
{
    if (slot / EXTENT_SLOTS < first_idle_extent && is_idle(slot / EXTENT_SLOTS))
        first_idle_extent = slot / EXTENT_SLOTS;
}

// Returns the first slot of an idle extent below `end`, or 0. It takes the lowest, so that the part
// of the disk in use stays compact.
static uint32_t open_extent(uint8_t kind, uint32_t end)
{
    for (; first_idle_extent < end / EXTENT_SLOTS; first_idle_extent++) {
        if (is_idle(first_idle_extent)) {
            extent_kinds[first_idle_extent] = kind;
            return first_idle_extent * EXTENT_SLOTS;
        }
    }
    return 0;
}

// One page can keep a whole extent from being idle, so packing gets only half of the disk.
static uint32_t next_packed_slot(void)
{
    static uint32_t last;
    if (++last % EXTENT_SLOTS == 0 || !swap_is_free(last) || !slot_is_packed(last))
        last = open_extent(EXTENT_PACKED, swap_slots.count / 2);
    return last;
}

uint32_t slot_of_frame(const struct frame *frame)
{
    bool has_slot = frame->backing->disk == &swap_disk && frame->transfer.block != NO_BLOCK;
    return has_slot ? frame->transfer.block : 0;
}

static uint32_t slot_of_entry(pte_t pte)
{
    return pte_is_resident(pte) ? slot_of_frame(frame_at(pte)) : pte_number(pte);
}

static bool is_at_home(uint32_t slot, uint32_t place)
{
    return slot && slot % EXTENT_SLOTS == place && !slot_is_packed(slot);
}

// Returns the page's slot in its group's home, or 0 if there is none that it can have.
static uint32_t find_slot_at_home(const struct frame *frame, const pte_t *pte)
{
    uint32_t place = place_in_group(pte), own = slot_of_frame(frame);
    if (is_at_home(own, place))
        return own;
    const pte_t *group = group_of(pte);
    for (uint32_t distance = 1; distance < EXTENT_SLOTS; distance++) {
        uint32_t other = (place - distance) % EXTENT_SLOTS, slot = slot_of_entry(group[other]);
        if (is_at_home(slot, other) && swap_is_free(slot - other + place))
            return slot - other + place;
    }
    return 0;
}

// Are so few of the pages next to it in memory that a write to its home would be a small one?
static bool is_scattered(const pte_t *pte)
{
    uint32_t first = place_in_group(pte), end = first + 1;
    const pte_t *group = group_of(pte);
    while (first > 0 && pte_is_resident(group[first - 1]))
        first--;
    while (end < EXTENT_SLOTS && pte_is_resident(group[end]))
        end++;
    return end - first < EXTENT_SLOTS / 2;
}

uint32_t hook_choose_slot(const struct frame *frame)
{
    bool is_private = frame_is_anonymous(frame);
    const pte_t *pte =
        is_private ? frame->mappings->pte : shared_memory_entry(frame->backing, frame->page);
    uint32_t home = find_slot_at_home(frame, pte);
    if (home && *kind_at(home) == EXTENT_READ_IN_ORDER)
        return home;

    bool should_pack = tunables.pack && tunables.cluster > 1 && is_private && is_scattered(pte);
    uint32_t packed = should_pack ? next_packed_slot() : 0;
    if (packed)
        return packed;
    if (home)
        return home;
    uint32_t new_home = open_extent(EXTENT_HOME, swap_slots.count);
    return new_home ? new_home + place_in_group(pte) : 0;
}

void placement_keep_in_order(const struct space *space, uint32_t address)
{
    const pte_t *pte = pagetable_find(space->directory, address);
    if (!pte)
        return;
    const pte_t *group = group_of(pte);
    for (uint32_t place = 0; place < EXTENT_SLOTS; place++) {
        pte_t entry = group[place];
        uint32_t slot = slot_of_entry(entry);
        if (is_at_home(slot, place))
            *kind_at(slot) = EXTENT_READ_IN_ORDER;
        else if (slot && slot_is_packed(slot) && pte_is_resident(entry) &&
                 !swap_is_shared(frame_at(entry)))
            frame_at(entry)->dirty = true; // so that eviction writes it, to its home
    }
}
