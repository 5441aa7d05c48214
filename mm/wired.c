#include "mm/wired.h"

#include "kernel/cpu/x86.h"
#include "mm/allocate.h"
#include "mm/pagetable.h"

#define MOST_TABLES 30
#define CLAIMED     PTE_USED // marks an entry as taken while we sleep for its frame

static uint32_t page_count, live_blocks;

static pte_t *entry_of(uint32_t page)
{
    pte_t *table = kernel_address(
        page_down(kernel_directory[(WIRED_BASE / PAGE_SIZE + page) / TABLE_ENTRIES]));
    return &table[page % TABLE_ENTRIES];
}

// Every table is made now, because each page directory gets only a copy of the kernel's entries.
void wired_init(uint32_t ram_frames)
{
    uint32_t tables = MIN(ram_frames / TABLE_ENTRIES / 2 + 2, MOST_TABLES);
    for (uint32_t i = 0; i < tables; i++)
        kernel_directory[WIRED_BASE / TABLE_SPAN + i] =
            physical_address(frame_data(frame_take(FRAME_KERNEL, true))) | PTE_PRESENT |
            PTE_WRITABLE;
    page_count = tables * TABLE_ENTRIES;
}

// The first of `pages` unused pages with an unused one on each side, or 0.
static uint32_t find_room(uint32_t pages)
{
    for (uint32_t page = 0, run = 0; page < page_count; page++) {
        run = *entry_of(page) ? 0 : run + 1;
        if (run == pages + 2)
            return page - pages;
    }
    return 0;
}

void *wired_alloc(size_t size)
{
    uint32_t pages = (size - 1) / PAGE_SIZE + 1, first = find_room(pages);
    if (allocate_should_fail() || !first)
        return NULL;
    for (uint32_t page = first; page < first + pages; page++)
        *entry_of(page) = CLAIMED;
    live_blocks++;

    void *block = (void *)(WIRED_BASE + first * PAGE_SIZE);
    for (uint32_t page = first; page < first + pages; page++) {
        struct frame *frame = allocate_kernel_frame(FRAME_KERNEL);
        if (!frame) {
            wired_free(block);
            return NULL;
        }
        *entry_of(page) = physical_address(frame_data(frame)) | PTE_PRESENT | PTE_WRITABLE;
    }
    return block;
}

void wired_free(void *block)
{
    if (!block)
        return;
    for (uint32_t page = ((uint32_t)block - WIRED_BASE) / PAGE_SIZE; *entry_of(page); page++) {
        pte_t old = *entry_of(page);
        *entry_of(page) = 0;
        cpu_invalidate_page(WIRED_BASE + page * PAGE_SIZE);
        if (old & PTE_PRESENT)
            frame_free(frame_at(old));
    }
    live_blocks--;
}

uint32_t wired_live_blocks(void)
{
    return live_blocks;
}
