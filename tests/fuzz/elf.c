// Whatever elf_parse() accepts must be safe for exec to map. The input is the file's size, and
// then its first bytes.
// Sources: kernel/proc/elf.c
#include "kernel/proc/elf.h"

#include "mm/layout.h"

#include <assert.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint32_t file_size;
    struct elf_program program;
    if (size < sizeof file_size)
        return 0;
    memcpy(&file_size, data, sizeof file_size);
    if (elf_parse(data + sizeof file_size, size - sizeof file_size, file_size, &program))
        return 0;

    assert(program.segment_count >= 1 && program.segment_count <= ELF_MOST_SEGMENTS);
    uint64_t reached = USER_START;
    for (uint32_t i = 0; i < program.segment_count; i++) {
        const struct elf_segment *segment = &program.segments[i];
        assert(segment->address >= reached && segment->file_size <= segment->memory_size);
        assert(segment->address % PAGE_SIZE == segment->offset % PAGE_SIZE);
        assert(!segment->file_size || (uint64_t)segment->offset + segment->file_size <= file_size);
        reached = (uint64_t)segment->address + segment->memory_size;
    }
    assert(reached < USER_END - STACK_GUARD);
    return 0;
}
