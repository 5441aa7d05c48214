#include "mm/swap.h"

#include "kernel/lib/string.h"
#include "kernel/report/counters.h"
#include "mm/page.h"
#include "mm/pagetable.h"
#include "mm/rmap.h"
#include "mm/wired.h"

#define MOST_SLOTS        (1U << 20) // all that a page table entry can number
#define RETIREMENTS_SHOWN 8

// The first page of the disk, as mkswap writes it.
struct swap_header {
    uint8_t boot_block[1024];
    uint32_t version, last_page, bad_page_count;
    uint8_t uuid[16], label[16];
    uint32_t padding[117];
    uint32_t bad_pages[637];
    uint8_t unused[2];
    char magic[10];
};
_Static_assert(sizeof(struct swap_header) == PAGE_SIZE, "the magic ends the page");

static const struct store_operations plain_disk;
struct store swap_store;
struct slots swap_slots;

static void use_header(const struct swap_header *header)
{
    if (memcmp(header->magic, "SWAPSPACE2", sizeof header->magic) != 0)
        fatal("the swap disk has no swap header, so it was left alone; prepare it with mkswap");
    if (header->version != 1 || header->last_page == 0 || header->last_page >= swap_disk.blocks ||
        header->bad_page_count > COUNT_OF(header->bad_pages))
        fatal("the swap header is damaged, or describes a larger disk; make it again with mkswap");
    if (header->last_page >= MOST_SLOTS)
        log_line("using only the first 4 GiB of swap");

    uint32_t count = MIN(header->last_page + 1, MOST_SLOTS);
    void *table = wired_alloc(slots_table_size(count));
    if (!table)
        fatal("too little memory to keep track of %u MiB of swap; use less swap", count / 256);
    slots_init(&swap_slots, count, table);
    for (uint32_t i = 0; i < header->bad_page_count; i++)
        if (slots_is_free(&swap_slots, header->bad_pages[i]))
            slots_retire(&swap_slots, header->bad_pages[i]);
}

void swap_init(bool expected)
{
    store_init(&swap_store, &plain_disk, &swap_disk, 0, 0);
    if (!expected)
        return;
    if (swap_disk.blocks == 0)
        fatal("no swap disk; attach one as the secondary IDE master, or boot with swap=0");

    struct frame *header = frame_take(FRAME_KERNEL, false);
    if (disk_read_now(&swap_disk, 0, physical_address(frame_data(header))) < 0)
        fatal("the swap disk failed to read its header; boot with another disk, or with swap=0");
    use_header(frame_data(header));
    frame_free(header);
}

static uint32_t slot_of(pte_t pte)
{
    if (!pte_is_resident(pte))
        return pte_number(pte);
    const struct frame *frame = frame_at(pte);
    return frame->store == &swap_store ? frame->index : 0;
}

// Each aligned group of 32 virtual pages makes its home in one extent, page i in slot i, so that
// neighbours can travel together however often and in whatever order they were evicted. No table
// records the home: any neighbour that lives there shows the way.
static uint32_t find_home_slot(const pte_t *pte, uint32_t position)
{
    const pte_t *group = pte - position;
    for (uint32_t distance = 1; distance < EXTENT_SLOTS; distance++) {
        uint32_t other = (position - distance) % EXTENT_SLOTS, slot = slot_of(group[other]);
        if (slot && slot % EXTENT_SLOTS == other &&
            slots_is_free(&swap_slots, slot - other + position))
            return slot - other + position;
    }
    uint32_t extent = slots_find_extent(&swap_slots);
    return extent ? extent + position : 0;
}

bool swap_assign(struct frame *frame)
{
    ASSERT(!swap_slot_is_shared(frame));
    const struct mapping *owner = rmap_owner(frame);
    uint32_t position = owner->address / PAGE_SIZE % EXTENT_SLOTS;
    if (frame->store && frame->index % EXTENT_SLOTS == position)
        return true;

    store_unname(frame); // it was lodged elsewhere while swap was crowded, or mremap has moved it
    uint32_t slot = find_home_slot(owner->pte, position);
    if (!slot)
        slot = slots_find_any(&swap_slots);
    if (slot)
        store_name(frame, &swap_store, slot, slot);
    return slot != 0;
}

void swap_drop(uint32_t slot)
{
    slots_release(&swap_slots, slot);
    struct frame *frame = swap_slots.users[slot] == 1 ? store_lookup(&swap_store, slot) : NULL;
    if (frame)
        page_settle(frame);
}

void swap_retire(struct frame *frame)
{
    uint32_t slot = frame->index;
    store_unname(frame);
    frame->dirty = true;
    slots_retire(&swap_slots, slot);
    if (++counters.slots_retired <= RETIREMENTS_SHOWN)
        log_line("swap slot %u failed a write and is retired; its page stays in memory%s", slot,
                 counters.slots_retired == RETIREMENTS_SHOWN ? " (the rest are only counted)" : "");
}

// Only a few at a time, since each turns a clean page into a dirty one.
void swap_give_back(void)
{
    uint32_t given = 0;
    list_for_each (frame, &swap_store.frames, struct frame, in_store) {
        if (!frame->mappings || frame->io != IO_NONE || swap_slot_is_shared(frame))
            continue;
        store_unname(frame);
        frame->dirty = true;
        if (++given == 2 * EXTENT_SLOTS)
            break;
    }
    counters.slots_given_back += given;
}
