#include "mm/instruction.h"

#include "kernel/proc/process.h"
#include "kernel/proc/sched.h"
#include "mm/frame.h"
#include "mm/space.h"

static uint32_t holders;

// Remembers the registers, and says whether they had changed.
static bool has_moved_on(struct instruction *instruction, const struct trap_frame *trap)
{
    const uint32_t now[] = {trap->eip, trap->eax, trap->ebx,
                            trap->ecx, trap->edx, trap->esi,
                            trap->edi, trap->ebp, trap_from_user(trap) ? trap->esp : 0};
    uint32_t difference = 0;
    for (size_t i = 0; i < COUNT_OF(now); i++) {
        difference |= now[i] ^ instruction->registers[i];
        instruction->registers[i] = now[i];
    }
    return difference != 0;
}

static void add_page(struct space *space, uint32_t address)
{
    struct instruction *instruction = &space->instruction;
    if (instruction->page_count < INSTRUCTION_PAGES &&
        !instruction_needs(space, page_down(address)))
        instruction->pages[instruction->page_count++] = page_down(address);
}

void instruction_faulted(const struct trap_frame *trap, uint32_t address)
{
    struct space *space = current->space;
    if (has_moved_on(&space->instruction, trap) ||
        space->instruction.page_count == INSTRUCTION_PAGES)
        space->instruction.page_count = 0;
    add_page(space, current->trap->eip);
    add_page(space, address);

    if (!space->instruction.holding &&
        holders < MAX(frames_pageable() / INSTRUCTION_PAGES / 2, 1)) {
        space->instruction.holding = true;
        holders++;
    }
}

void instruction_finished(void)
{
    struct instruction *instruction = current->space ? &current->space->instruction : NULL;
    if (instruction && instruction->holding) {
        instruction->holding = false;
        holders--;
    }
}

bool instruction_needs(const struct space *space, uint32_t page)
{
    for (uint32_t i = 0; i < space->instruction.page_count; i++)
        if (space->instruction.pages[i] == page)
            return true;
    return false;
}

bool instruction_holds(const struct space *space, uint32_t page)
{
    return space->instruction.holding && instruction_needs(space, page);
}
