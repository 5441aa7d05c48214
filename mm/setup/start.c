// The second half of booting the pager, which runs in a thread and so can read a disk.
#include "kernel/base/lib/string.h"
#include "kernel/base/report/counters.h"
#include "kernel/base/report/events.h"
#include "mm/heap/frames.h"
#include "mm/policy/check.h"
#include "mm/public/heap.h"
#include "mm/public/pager.h"
#include "mm/public/tunables.h"
#include "mm/setup/setup.h"
#include "mm/speed/speed.h"
#include "mm/swap.h"

#define FEWEST_FRAMES 16
#define MOST_SLOTS    (1U << 20) // all that a page table entry can number

// The first page of the swap disk, as mkswap writes it.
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

static void mark_bad(uint32_t slot)
{
    if (swap_is_free(slot)) {
        swap_slots.users[slot] = SLOT_BAD;
        swap_slots.usable--;
    }
}

static bool has_swap_header(struct swap_header *header)
{
    if (disk_read_now(&swap_disk, 0, header) < 0)
        fatal("the swap disk failed to read its header; boot with another disk, or with swap=0");
    return memcmp(header->magic, "SWAPSPACE2", sizeof header->magic) == 0;
}

void pager_open_swap(void)
{
    if (swap_disk.blocks == 0)
        fatal("no swap disk; attach a second IDE disk, or boot with swap=0");
    struct swap_header *header = kernel_frame_alloc(FRAME_KERNEL);
    if (!header)
        fatal("too little memory to read the swap header; give the machine more");
    while (!has_swap_header(header))
        if (!disk_try_next_for_swap())
            fatal("the swap disk has no swap header, so it was left alone; prepare it with mkswap");
    if (header->version != 1 || header->last_page == 0 || header->last_page >= swap_disk.blocks ||
        header->bad_page_count > COUNT_OF(header->bad_pages))
        fatal("the swap header is damaged, or describes a larger disk; make it again with mkswap");
    if (header->last_page >= MOST_SLOTS)
        log_line("using only the first 4 GiB of swap");

    uint32_t count = MIN(header->last_page + 1, MOST_SLOTS);
    swap_slots = (struct swap_slots){.count = count, .usable = count, .users = wired_alloc(count)};
    if (!swap_slots.users || !placement_init())
        fatal("too little memory to keep track of %u MiB of swap; use less swap", count / 256);
    mark_bad(0);
    for (uint32_t i = 0; i < header->bad_page_count; i++)
        mark_bad(header->bad_pages[i]);
    kernel_frame_free(header);
    counters.disk_reads = counters.swap_reads = 0; // that request brought no page in
}

void pager_start(uint32_t frames)
{
    policies_check(fatal);
    if (frames && (frames < FEWEST_FRAMES || frames > frames_spare))
        fatal("frames must be from %u to %u with this much RAM; change --frames or --mem, or for "
              "an exercise with fewer use `sweephand replay`",
              FEWEST_FRAMES, frames_spare);
    frames_set_limit(frames ? frames : frames_spare);
    EVENT(EVENT_BOOT, 0, 0, EVENT_VERSION, frame_count, frames_limit, swap_slots.usable);
    const char *problem = tunables_apply();
    if (problem)
        fatal("%s", problem);
    log_line("boot: %u frames, watermarks %u, %u and %u, %u swap slots, policy %s", frames_limit,
             watermarks.min, watermarks.low, watermarks.high, swap_slots.usable,
             tunables.policy->name);
}
