// The calls that shape an address space, on pages that are resident and on pages that are not.
#include "tests/programs/pages.h"

#include <sys/resource.h>

#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)

static page bss[2 * MIB];

CASE(fresh_pages_are_always_zero)
{
    for (int round = 0; round < 2; round++) {
        memory_squeeze();
        page *private = pages_new(MIB, ZEROS), *shared = pages_new_shared(MIB);
        CHECK_PAGES(private, MIB, ZEROS);
        CHECK_PAGES(shared, MIB, ZEROS);
        CHECK_PAGES(bss + round * MIB, MIB, ZEROS);
        pages_evict(private, MIB);
        CHECK_PAGES(private, MIB, ZEROS);
    }
}

CASE(nothing_is_loaded_ahead_of_need)
{
    page *pages = pages_new(1024 * MIB, ZEROS);
    CHECK_THAT(pages_resident(pages, 64), ==, 0);
    pages_fill(pages + 1000 * MIB, 1, FIRST);
    CHECK_THAT(pages_resident(pages + 1000 * MIB, 1), ==, 1);
}

CASE(brk_grows_and_shrinks)
{
    CHECK(sbrk(PAGE - (intptr_t)sbrk(0) % PAGE) != (void *)-1);
    page *heap = sbrk(64 * PAGE);
    pages_fill(heap, 64, FIRST);
    pages_evict(heap + 16, 32);
    CHECK(brk(heap + 32) == 0);
    CHECK_KILLED(page_touch(heap + 32), SIGSEGV);
    CHECK(brk(heap + 64) == 0);
    CHECK_PAGES(heap, 32, FIRST);
    CHECK_PAGES(heap + 32, 32, ZEROS);

    CHECK(mmap(heap + 80, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0) == heap + 80);
    CHECK_ERROR(brk(heap + 96), ENOMEM);
}

CASE(munmap_cuts_a_region_anywhere)
{
    page *pages = pages_new(10, FIRST);
    pages_evict(pages + 3, 4);
    pages_unmap(pages, 1);
    pages_unmap(pages + 4, 2);
    pages_unmap(pages + 9, 1);
    for (int p = 0; p < 10; p++) {
        if (p == 0 || p == 4 || p == 5 || p == 9)
            CHECK_KILLED(page_touch(pages + p), SIGSEGV);
        else
            CHECK_PAGES(pages + p, 1, FIRST + p);
    }
    pages_unmap(pages, 10); // holes are no error
}

CASE(mprotect_changes_part_of_a_region)
{
    page *pages = pages_new(8, FIRST);
    pages_evict(pages + 3, 2);
    CHECK(mprotect(pages + 2, 2 * PAGE, PROT_READ) == 0);
    CHECK(mprotect(pages + 4, 2 * PAGE, PROT_NONE) == 0);
    CHECK_PAGES(pages, 4, FIRST);
    CHECK_KILLED(pages_fill(pages + 2, 1, SECOND), SIGSEGV);
    CHECK_KILLED(pages_fill(pages + 3, 1, SECOND), SIGSEGV);
    CHECK_KILLED(page_touch(pages + 4), SIGSEGV);
    CHECK_KILLED(page_touch(pages + 5), SIGSEGV);
    pages_fill(pages + 6, 2, SECOND);
    memory_squeeze(); // a page that cannot be read keeps its data all the same
    CHECK(mprotect(pages, 8 * PAGE, READ_WRITE) == 0);
    CHECK_PAGES(pages, 6, FIRST);
    CHECK_PAGES(pages + 6, 2, SECOND);
    pages_fill(pages, 8, THIRD);
}

CASE(map_fixed_replaces_what_was_there)
{
    page *pages = pages_new(6, FIRST);
    pages_evict(pages + 3, 1);
    CHECK(mmap(pages + 2, 2 * PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0) == pages + 2);
    CHECK_PAGES(pages, 2, FIRST);
    CHECK_PAGES(pages + 2, 2, ZEROS);
    CHECK_PAGES(pages + 4, 2, FIRST + 4);
    CHECK_ERROR(mmap(pages, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
    CHECK(mmap(pages, PAGE, READ_WRITE, ANONYMOUS, -1, 0) != pages); // a mere hint
    CHECK_PAGES(pages, 2, FIRST);
}

CASE(mremap_grows_moves_and_shrinks)
{
    page *pages = pages_new(33, FIRST);
    CHECK(mprotect(pages + 32, PAGE, PROT_READ) == 0);
    pages_evict(pages + 8, 16);
    CHECK_ERROR(mremap(pages, 32 * PAGE, 64 * PAGE, 0), ENOMEM);

    page *moved = mremap(pages, 32 * PAGE, 8 * MIB * PAGE, MREMAP_MAYMOVE);
    CHECK(moved != MAP_FAILED && moved != pages);
    CHECK_KILLED(page_touch(pages), SIGSEGV);
    memory_squeeze(); // the reverse map must have followed the move
    CHECK_PAGES(moved, 32, FIRST);
    CHECK_PAGES(moved + 32, 32, ZEROS);

    CHECK(mremap(moved, 8 * MIB * PAGE, 4 * PAGE, 0) == moved);
    CHECK_KILLED(page_touch(moved + 4), SIGSEGV);
    CHECK(mremap(moved, 4 * PAGE, 8 * PAGE, 0) == moved);
    CHECK_PAGES(moved, 4, FIRST);
    CHECK_PAGES(moved + 4, 4, ZEROS);
}

CASE(dontneed_forgets_private_pages_only)
{
    page *private = pages_new(4, FIRST), *shared = pages_new_shared(2);
    page *copy = pages_map(2, MAP_PRIVATE, file_new_unnamed(2, THIRD));
    pages_fill(shared, 2, SECOND);
    pages_fill(copy, 2, SECOND);
    pages_evict(private + 2, 1);
    pages_advise(private + 1, 2, MADV_DONTNEED);
    pages_advise(shared, 2, MADV_DONTNEED);
    pages_advise(copy, 2, MADV_DONTNEED);
    CHECK_PAGES(private, 1, FIRST);
    CHECK_PAGES(private + 1, 2, ZEROS);
    CHECK_PAGES(private + 3, 1, FIRST + 3);
    CHECK_PAGES(shared, 2, SECOND);
    CHECK_PAGES(copy, 2, THIRD);
}

CASE(bad_arguments_are_refused)
{
    unsigned char states[2];
    page *pages = pages_new(2, FIRST);
    char *unaligned = (char *)pages + 1;
    pages_unmap(pages + 1, 1);
    CHECK_ERROR(mmap(NULL, 0, READ_WRITE, ANONYMOUS, -1, 0), EINVAL);
    CHECK_ERROR(mmap(NULL, PAGE, READ_WRITE, MAP_ANONYMOUS, -1, 0), EINVAL);
    CHECK_ERROR(mmap(NULL, (size_t)-PAGE, READ_WRITE, ANONYMOUS, -1, 0), ENOMEM);
    CHECK_ERROR(mmap(NULL, PAGE, READ_WRITE, MAP_PRIVATE, 99, 0), EBADF);
    CHECK_ERROR(mmap(unaligned, PAGE, READ_WRITE, ANONYMOUS | MAP_FIXED, -1, 0), EINVAL);
    CHECK_ERROR(munmap(unaligned, PAGE), EINVAL);
    CHECK_ERROR(munmap(pages, 0), EINVAL);
    CHECK_ERROR(mprotect(unaligned, PAGE, PROT_READ), EINVAL);
    CHECK_ERROR(mprotect(pages, 2 * PAGE, READ_WRITE), ENOMEM);
    CHECK_ERROR(mremap(pages + 1, PAGE, 2 * PAGE, MREMAP_MAYMOVE), EFAULT);
    CHECK_ERROR(mremap(pages, PAGE, 0, MREMAP_MAYMOVE), EINVAL);
    CHECK_ERROR(mincore(pages, 2 * PAGE, states), ENOMEM);
    CHECK_ERROR(mincore(pages, PAGE, (unsigned char *)(pages + 1)), EFAULT);
    CHECK_ERROR(madvise(pages, PAGE, 12345), EINVAL);
    CHECK_ERROR(madvise(pages + 1, PAGE, MADV_DONTNEED), ENOMEM);
    CHECK_ERROR(msync(pages + 1, PAGE, MS_SYNC), ENOMEM);
    CHECK_ERROR(mlock(pages + 1, PAGE), ENOMEM);
    CHECK_PAGES(pages, 1, FIRST);
}

GUEST_CASE(mincore_follows_a_page_out_and_in)
{
    page *pages = pages_new(8, FIRST);
    CHECK_THAT(pages_resident(pages, 8), ==, 8);
    pages_evict(pages + 2, 3);
    CHECK_THAT(pages_resident(pages + 2, 3), ==, 0);
    CHECK_THAT(pages_resident(pages, 8), ==, 5);
    page_touch(pages + 3);
    CHECK_THAT(pages_resident(pages + 3, 1), ==, 1);
}

GUEST_CASE(locked_pages_stay_until_unlocked)
{
    page *pages = pages_new(16, FIRST);
    pages_evict(pages, 8);
    CHECK(mlock(pages, 16 * PAGE) == 0);
    CHECK_THAT(pages_resident(pages, 16), ==, 16);
    memory_squeeze();
    CHECK_THAT(pages_resident(pages, 16), ==, 16);
    CHECK(munlock(pages, 16 * PAGE) == 0);
    memory_squeeze();
    CHECK_THAT(pages_resident(pages, 16), ==, 0);
    CHECK_PAGES(pages, 16, FIRST);
}

GUEST_CASE(mlock_stops_at_its_limit)
{
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_MEMLOCK, &limit) == 0);
    size_t most = limit.rlim_cur / PAGE;
    CHECK(most >= 16 && most < memory_pages());
    page *pages = pages_new(most + 1, ZEROS);
    CHECK_ERROR(mlock(pages, (most + 1) * PAGE), ENOMEM);
    CHECK(mlock(pages, most * PAGE) == 0);
    CHECK(mlock(pages, most * PAGE) == 0); // locks do not nest
    CHECK_ERROR(mlock(pages + most, PAGE), ENOMEM);
    pages_unmap(pages, 1);
    CHECK(mlock(pages + most, PAGE) == 0);
}

static struct rusage usage_of(int who)
{
    struct rusage usage;
    CHECK(getrusage(who, &usage) == 0);
    return usage;
}

// The first round also faults in this code; the second must be exact.
GUEST_CASE(getrusage_counts_true_faults)
{
    long minor = 0, major = 0;
    for (int round = 0; round < 2; round++) {
        page *pages = pages_new(50, ZEROS);
        pages_advise(pages, 50, MADV_RANDOM);
        minor = -usage_of(RUSAGE_SELF).ru_minflt;
        pages_fill(pages, 50, FIRST);
        minor += usage_of(RUSAGE_SELF).ru_minflt;
        pages_evict(pages, 20);
        major = -usage_of(RUSAGE_SELF).ru_majflt;
        CHECK_PAGES(pages, 50, FIRST);
        major += usage_of(RUSAGE_SELF).ru_majflt;
        pages_unmap(pages, 50);
    }
    CHECK_THAT(minor, ==, 50);
    CHECK_THAT(major, ==, 20);

    IN_CHILD(pages_new(100, FIRST));
    CHECK_THAT(usage_of(RUSAGE_CHILDREN).ru_minflt, >=, 100);
}

RUN_CASES
