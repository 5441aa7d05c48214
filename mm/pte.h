// Page table entries.
//
//     31               12  11    10     9        6     5        2    1        0
//     | frame or slot    | USED  SHARED RESIDENT DIRTY ACCESSED USER WRITABLE PRESENT |
//                          '---- ours ---------' '-- set by the MMU
//
// An entry is in one of three states:
//
//     empty     the region says where the page comes from: a file, or zeros
//     resident  it holds a frame. PRESENT too, unless the page is PROT_NONE or being watched
//     swapped   it holds a swap slot, which is never slot 0
#pragma once

#include "kernel/lib/base.h"

typedef uint32_t pte_t;

#define PTE_PRESENT  0x001U
#define PTE_WRITABLE 0x002U
#define PTE_USER     0x004U
#define PTE_ACCESSED 0x020U
#define PTE_DIRTY    0x040U
#define PTE_RESIDENT 0x200U
#define PTE_SHARED   0x400U // the page belongs to a file or to shared memory, not to this entry
#define PTE_USED     0x800U // in any state: touched during the working-set window

static inline uint32_t pte_number(pte_t pte)
{
    return pte >> PAGE_SHIFT;
}

static inline bool pte_is_resident(pte_t pte)
{
    return pte & PTE_RESIDENT;
}

static inline bool pte_is_swapped(pte_t pte)
{
    return !pte_is_resident(pte) && pte_number(pte) != 0;
}

// Do the two entries put the page in the same place?
static inline bool pte_agree(pte_t a, pte_t b)
{
    return pte_number(a) == pte_number(b) && pte_is_resident(a) == pte_is_resident(b);
}
