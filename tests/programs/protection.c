// An illegal access kills the process that made it; in a system call, it gives EFAULT.
#include "tests/programs/pages.h"

#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#define KERNEL_CODE ((page *)0xc0100000)

static page *code(void)
{
    return (page *)((uintptr_t)code / PAGE * PAGE);
}

// Returns the first address past one good page.
static char *cliff(void)
{
    page *pages = pages_new(2, FIRST);
    pages_unmap(pages + 1, 1);
    return (char *)(pages + 1);
}

CASE(null_is_not_mapped)
{
    CHECK_KILLED(page_touch(address(0)), SIGSEGV);
    CHECK_KILLED(((void (*)(void))address(0))(), SIGSEGV);
}

CASE(the_kernel_is_out_of_reach)
{
    CHECK_KILLED(page_touch(KERNEL_CODE), SIGSEGV);
    CHECK_KILLED(KERNEL_CODE->words[0] = 0, SIGSEGV);
    CHECK_KILLED(page_touch(address(0xfffff000)), SIGSEGV);
}

CASE(code_cannot_be_written)
{
    CHECK_KILLED(code()->words[0] = 0, SIGSEGV);
}

// The kernel runs in ring 0, where a read-only page stops a write only if CR0.WP is set.
CASE(code_cannot_be_written_through_read)
{
    int file = file_new_unnamed(1, FIRST);
    uint32_t before = code()->words[0];
    CHECK_ERROR(pread(file, code(), 4, 0), EFAULT);
    CHECK_THAT(code()->words[0], ==, before);
}

CASE(bad_pointers_give_efault)
{
    int file = file_new_unnamed(1, FIRST);
    page *forbidden = pages_new(1, FIRST);
    CHECK(mprotect(forbidden, PAGE, PROT_NONE) == 0);
    void *pointers[] = {address(4), cliff(), forbidden, KERNEL_CODE, address(0xfffffffc)};
    for (size_t i = 0; i < LENGTH(pointers); i++) {
        void *bad = pointers[i];
        CHECK_ERROR(pread(file, bad, 16, 0), EFAULT);
        CHECK_ERROR(pwrite(file, bad, 16, 0), EFAULT);
        CHECK_ERROR(open(bad, O_RDONLY), EFAULT);
        CHECK_ERROR(pipe(bad), EFAULT);
        CHECK_ERROR(syscall(SYS_readv, file, bad, 1), EFAULT);
        CHECK_ERROR(syscall(SYS_fstat64, file, bad), EFAULT);
        CHECK_ERROR(syscall(SYS_clock_gettime, CLOCK_MONOTONIC, bad), EFAULT);
        CHECK_ERROR(syscall(SYS_rt_sigaction, SIGUSR1, bad, NULL, 8), EFAULT);
    }
    CHECK_FILE(file, 0, 1, FIRST);
}

// As on Linux, the call may move the part before the cliff, or nothing.
CASE(a_buffer_may_cross_into_unmapped_memory)
{
    int file = file_new_unnamed(2, SECOND);
    char *end = cliff();
    ssize_t moved = pread(file, end - 100, 200, 0);
    CHECK((moved == -1 && errno == EFAULT) || (moved > 0 && moved <= 100));
    moved = pwrite(file, end - 100, 200, 0);
    CHECK((moved == -1 && errno == EFAULT) || (moved > 0 && moved <= 100));
    CHECK_FILE(file, 1, 1, SECOND + 1);
    CHECK_ERROR(syscall(SYS_fstat64, file, end - 8), EFAULT);
}

CASE(a_path_may_end_at_the_last_mapped_byte)
{
    char *end = cliff();
    end[-2] = '.';
    end[-1] = '\0';
    CHECK(open(end - 2, O_RDONLY) >= 0);
    end[-1] = '.';
    CHECK_ERROR(open(end - 2, O_RDONLY), EFAULT);
}

CASE(system_calls_work_on_swapped_out_buffers)
{
    int file = file_new_unnamed(0, ZEROS);
    page *from = pages_new(8, FIRST), *to = pages_new(8, SECOND);
    pages_evict(from, 8);
    pages_evict(to, 8);
    CHECK(pwrite(file, from, 8 * PAGE, 0) == 8 * PAGE);
    CHECK(pread(file, to, 8 * PAGE, 0) == 8 * PAGE);
    pages_evict(to, 8); // what the kernel wrote is as dirty as what we write
    CHECK_PAGES(to, 8, FIRST);
}

// The page is in the TLB as writable when its protection changes.
CASE(mprotect_takes_effect_at_once)
{
    page *pages = pages_new(1, FIRST);
    CHECK_KILLED(pages->words[0] = 1; mprotect(pages, PAGE, PROT_READ);
                 pages->words[0] = 2, SIGSEGV);
    CHECK_KILLED(pages->words[0] = 1; mprotect(pages, PAGE, PROT_NONE); page_touch(pages), SIGSEGV);
    CHECK_KILLED(pages->words[0] = 1; munmap(pages, PAGE); page_touch(pages), SIGSEGV);
}

CASE(other_traps_become_signals)
{
    CHECK_KILLED(__asm__ volatile("cli"), SIGSEGV);
    CHECK_KILLED(__asm__ volatile("hlt"), SIGSEGV);
    CHECK_KILLED(__asm__ volatile("int $14"), SIGSEGV);
    CHECK_KILLED(__asm__ volatile("inb $0x80, %%al" ::: "eax"), SIGSEGV);
    CHECK_KILLED(__asm__ volatile("ud2"), SIGILL);
    CHECK_KILLED(__asm__ volatile("int3"), SIGTRAP);
    CHECK_KILLED(__asm__ volatile("xor %%eax, %%eax; div %%eax" ::: "eax", "edx"), SIGFPE);
    CHECK_KILLED(__asm__ volatile("pushf; orl $0x100, (%esp); popf; nop; nop"), SIGTRAP);
}

// The kernel must not trust the flags and segment registers that it is entered with.
CASE(a_system_call_survives_odd_registers)
{
    int file = file_new_unnamed(1, FIRST);
    page *to = pages_new(1, ZEROS);
    long result = SYS_pread64;
    __asm__ volatile("push %%ds; push %%es; mov %%si, %%ds; mov %%si, %%es; std;"
                     "int $0x80; cld; pop %%es; pop %%ds"
                     : "+a"(result)
                     : "b"(file), "c"(to), "d"(PAGE), "S"(0), "D"(0)
                     : "memory");
    CHECK_THAT(result, ==, PAGE);
    CHECK_PAGES(to, 1, FIRST);
}

RUN_CASES
