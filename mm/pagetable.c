#include "mm/pagetable.h"

#include "kernel/cpu/clock.h"
#include "kernel/cpu/x86.h"
#include "kernel/lib/string.h"
#include "kernel/proc/sched.h"
#include "mm/allocate.h"
#include "mm/space.h"

#define PDE_LARGE        0x080U
#define FLUSH_INTERVAL   (30 * NS_PER_MS) // of time in user mode
#define FIRST_KERNEL_PDE (KERNEL_BASE / TABLE_SPAN)

extern const char kernel_start[], kernel_read_only_end[], boot_stack_guard[];

struct space *active_space;

static pte_t *table_of(pte_t pde)
{
    return kernel_address(page_down(pde));
}

static uint32_t table_index(uint32_t address)
{
    return address / PAGE_SIZE % TABLE_ENTRIES;
}

void pagetable_init(void)
{
    static pte_t first_table[TABLE_ENTRIES] __attribute__((aligned(PAGE_SIZE)));
    for (uint32_t i = 0; i < TABLE_ENTRIES; i++) {
        uint32_t address = KERNEL_BASE + i * PAGE_SIZE;
        bool constant =
            address >= (uint32_t)kernel_start && address < (uint32_t)kernel_read_only_end;
        if (address != (uint32_t)boot_stack_guard)
            first_table[i] = i * PAGE_SIZE | PTE_PRESENT | (constant ? 0 : PTE_WRITABLE);
    }
    kernel_directory[0] = 0;
    kernel_directory[FIRST_KERNEL_PDE] = physical_address(first_table) | PTE_PRESENT | PTE_WRITABLE;
    cpu_load_directory(physical_address(kernel_directory));
}

static void load_active_directory(void)
{
    cpu_load_directory(physical_address(active_space ? active_space->directory : kernel_directory));
}

void pagetable_activate(struct space *space)
{
    if (space == active_space)
        return;
    active_space = space;
    load_active_directory();
}

// Nothing depends on this. QEMU fits the size of its TLB to the program only when the TLB is
// emptied, so a process that ran alone would be left with 256 entries for ever.
void pagetable_tick(void)
{
    static uint64_t flushed_at;
    if (cpu_time.user_ns - flushed_at < FLUSH_INTERVAL)
        return;
    flushed_at = cpu_time.user_ns;
    load_active_directory();
}

uint32_t pagetable_kernel_physical(uint32_t address)
{
    pte_t pde = kernel_directory[address / TABLE_SPAN];
    if (!(pde & PTE_PRESENT))
        return 0;
    if (pde & PDE_LARGE)
        return address - KERNEL_BASE;
    pte_t pte = table_of(pde)[table_index(address)];
    return pte & PTE_PRESENT ? page_down(pte) + address % PAGE_SIZE : 0;
}

static pte_t *allocate_table(void)
{
    struct frame *frame = allocate_should_fail() ? NULL : allocate_kernel_frame(FRAME_TABLE);
    return frame ? frame_data(frame) : NULL;
}

pte_t *pagetable_create_directory(void)
{
    pte_t *directory = allocate_table();
    if (directory) // the kernel's tables never change after boot, so a copy stays true
        memcpy(&directory[FIRST_KERNEL_PDE], &kernel_directory[FIRST_KERNEL_PDE],
               (TABLE_ENTRIES - FIRST_KERNEL_PDE) * sizeof(pte_t));
    return directory;
}

pte_t *pagetable_find(const struct space *space, uint32_t address)
{
    pte_t pde = address < USER_END ? space->directory[address / TABLE_SPAN] : 0;
    return pde ? &table_of(pde)[table_index(address)] : NULL;
}

pte_t *pagetable_create_entry(struct space *space, uint32_t address)
{
    ASSERT(address < USER_END);
    pte_t *pde = &space->directory[address / TABLE_SPAN];
    if (!*pde) {
        pte_t *table = allocate_table();
        if (!table)
            return NULL;
        if (*pde) { // shared memory, and another of its users was quicker
            frame_free(frame_at(physical_address(table)));
        } else {
            *pde = physical_address(table) | PTE_PRESENT | PTE_WRITABLE | PTE_USER;
            space->tables++;
        }
    }
    return &table_of(*pde)[table_index(address)];
}

pte_t *pagetable_next(const struct space *space, uint32_t *address, uint32_t end)
{
    for (uint32_t at = *address; at < end;) {
        uint32_t table_end = MIN(end, at - at % TABLE_SPAN + TABLE_SPAN);
        for (pte_t *pte = pagetable_find(space, at); pte && at < table_end;
             pte++, at += PAGE_SIZE) {
            if (*pte) {
                *address = at;
                return pte;
            }
        }
        at = table_end;
    }
    return NULL;
}

void pagetable_prune(struct space *space, uint32_t start, uint32_t end)
{
    for (uint32_t base = start - start % TABLE_SPAN; base < end; base += TABLE_SPAN) {
        pte_t *pde = &space->directory[base / TABLE_SPAN];
        uint32_t address = base;
        if (!*pde || pagetable_next(space, &address, base + TABLE_SPAN))
            continue;
        struct frame *table = frame_at(page_down(*pde));
        pte_change(space, base, pde, 0);
        frame_free(table);
        space->tables--;
    }
}

void pte_change(const struct space *space, uint32_t address, pte_t *pte, pte_t value)
{
    bool may_be_cached = (*pte & PTE_PRESENT) && space == active_space;
    *pte = value;
    if (may_be_cached)
        cpu_invalidate_page(address);
}
