#include "mm/ram.h"

#include "kernel/lib/string.h"
#include "mm/frame.h"

#define KIB         1024ULL
#define MIB         (1024 * KIB)
#define FRAME_LIMIT (RAM_LIMIT >> PAGE_SHIFT)

extern const char kernel_start[], kernel_end[];

// In frames. Ranges may overlap, and then "not usable" wins.
static struct range {
    uint32_t first, end;
    bool usable;
} ranges[64];
static size_t range_count;
static uint64_t ignored_bytes;

static void add_range(uint64_t start, uint64_t length, bool usable)
{
    uint64_t end = start + length, inward = usable ? PAGE_SIZE - 1 : 0;
    if (usable && end > RAM_LIMIT)
        ignored_bytes += end - MAX(start, RAM_LIMIT);
    if (start >= RAM_LIMIT)
        return;
    if (range_count == COUNT_OF(ranges))
        fatal("the firmware's memory map has too many entries");
    uint32_t end_frame = MIN((end + PAGE_SIZE - 1 - inward) >> PAGE_SHIFT, FRAME_LIMIT);
    ranges[range_count++] = (struct range){(start + inward) >> PAGE_SHIFT, end_frame, usable};
    if (usable)
        frame_count = MAX(frame_count, end_frame);
}

static bool is_usable(uint32_t number)
{
    bool usable = false;
    for (const struct range *range = ranges; range < ranges + range_count; range++) {
        if (number < range->first || number >= range->end)
            continue;
        if (!range->usable)
            return false;
        usable = true;
    }
    return usable;
}

void ram_survey(const struct multiboot_info *info)
{
    if (info->flags & MULTIBOOT_HAS_MEMORY_MAP) {
        for (uint32_t offset = 0; offset < info->map_length;) {
            const struct multiboot_range *range = kernel_address(info->map + offset);
            add_range(range->start, range->length, range->type == MULTIBOOT_USABLE_RAM);
            offset += sizeof range->size + range->size;
        }
    } else if (info->flags & MULTIBOOT_HAS_MEMORY_SIZES) {
        add_range(0, info->lower_kb * KIB, true);
        add_range(MIB, info->upper_kb * KIB, true);
    } else {
        fatal("the boot loader did not say how much memory there is");
    }
    if (ignored_bytes)
        log_line("ignoring %llu MiB of RAM: the kernel can map only %llu MiB",
                 (ignored_bytes + MIB - 1) / MIB, RAM_LIMIT / MIB);
}

void ram_init(void)
{
    frame_table = (struct frame *)kernel_end;
    uint32_t kernel_first = physical_address(kernel_start) >> PAGE_SHIFT;
    uint32_t kernel_last = (physical_address(frame_table + frame_count) - 1) >> PAGE_SHIFT;
    for (uint32_t number = kernel_first; number <= kernel_last; number++)
        if (!is_usable(number))
            fatal("too little memory for the kernel; give the machine at least 4M");

    // Frame 0 stays out, so that a physical address of 0 can mean "none".
    for (uint32_t number = 0; number < frame_count; number++) {
        if (number > 0 && is_usable(number) && (number < kernel_first || number > kernel_last))
            frame_add(&frame_table[number]);
        else
            frame_table[number] = (struct frame){.state = FRAME_RESERVED};
    }
}
