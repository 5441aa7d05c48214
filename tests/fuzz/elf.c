// Whatever elf_parse() accepts must be safe for exec to map. The input is the start of a file.
// Sources: kernel/proc/elf.c
#include "kernel/proc/elf.h"

#include <assert.h>

#define LOWEST_ADDRESS   0x00010000U // so that null pointers fault
#define STACK_ROOM_START 0xAFF00000U

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const uint32_t file_size = 1 << 20;
    struct elf_program program;
    if (elf_parse(data, size, file_size, &program))
        return 0;

    assert(program.segment_count >= 1 && program.segment_count <= ELF_MOST_SEGMENTS);
    uint64_t reached = LOWEST_ADDRESS;
    for (uint32_t i = 0; i < program.segment_count; i++) {
        const struct elf_segment *segment = &program.segments[i];
        assert(segment->address >= reached && segment->file_size <= segment->memory_size);
        assert(segment->address % PAGE_SIZE == segment->offset % PAGE_SIZE);
        assert(!segment->file_size || (uint64_t)segment->offset + segment->file_size <= file_size);
        reached = (uint64_t)segment->address + segment->memory_size;
    }
    assert(reached < STACK_ROOM_START);
    return 0;
}
