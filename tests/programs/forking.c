// fork shares pages until one side writes, wherever those pages are; vfork lends them all.
#include "tests/programs/pages.h"

// Parent and child each overwrite half of the pages, and neither sees what the other wrote.
static void diverge(page *pages, size_t count)
{
    size_t half = count / 2;
    struct gate parent_wrote = gate_make();
    pid_t child = child_start();
    if (child == 0) {
        gate_pass(parent_wrote);
        CHECK_PAGES(pages, count, FIRST);
        pages_fill(pages + half, half, THIRD);
        pages_evict(pages, count);
        CHECK_PAGES(pages, half, FIRST);
        CHECK_PAGES(pages + half, half, THIRD);
        _exit(0);
    }
    pages_fill(pages, half, SECOND);
    pages_evict(pages, half);
    gate_open(parent_wrote);
    CHECK_THAT(child_wait(child), ==, 0);
    CHECK_PAGES(pages, half, SECOND);
    CHECK_PAGES(pages + half, half, FIRST + half);
}

CASE(resident_pages_are_copied_on_write)
{
    diverge(pages_new(32, FIRST), 32);
}

CASE(swapped_pages_are_copied_on_write)
{
    page *pages = pages_new(32, FIRST);
    pages_evict(pages, 32);
    diverge(pages, 32);
}

CASE(pages_both_resident_and_in_swap_are_copied_on_write)
{
    page *pages = pages_new(32, FIRST);
    pages_evict(pages, 32);
    CHECK_PAGES(pages, 32, FIRST);
    diverge(pages, 32);
}

CASE(private_file_pages_are_copied_on_write)
{
    page *pages = pages_map(32, MAP_PRIVATE, file_new_unnamed(32, FIRST));
    pages_fill(pages + 8, 16, FIRST + 8);
    diverge(pages, 32);
}

CASE(a_process_larger_than_memory_can_fork)
{
    size_t count = 2 * memory_pages();
    diverge(pages_new(count, FIRST), count);
}

CASE(a_swapped_page_outlives_one_of_its_owners)
{
    page *pages = pages_new(32, FIRST);
    pages_evict(pages, 32);
    IN_CHILD();
    pages_evict(pages_new(MIB, SECOND), MIB); // would take the slots, had they been freed
    CHECK_PAGES(pages, 32, FIRST);
}

CASE(the_kernel_copies_before_it_writes_too)
{
    int file = file_new_unnamed(1, SECOND);
    page *pages = pages_new(1, FIRST);
    IN_CHILD(CHECK(pread(file, pages, PAGE, 0) == PAGE));
    CHECK_PAGES(pages, 1, FIRST);
}

CASE(mprotect_does_not_make_a_shared_frame_writable)
{
    page *pages = pages_new(1, FIRST);
    CHECK(mprotect(pages, PAGE, PROT_READ) == 0);
    IN_CHILD(mprotect(pages, PAGE, READ_WRITE); pages_fill(pages, 1, SECOND));
    CHECK_PAGES(pages, 1, FIRST);
}

CASE(shared_anonymous_memory_stays_shared_through_swap)
{
    page *pages = pages_new_shared(32);
    pages_fill(pages, 8, FIRST); // the rest are first touched after the fork
    pages_evict(pages, 4);
    pid_t child = child_start();
    if (child == 0) {
        CHECK_PAGES(pages, 8, FIRST);
        pages_fill(pages, 32, SECOND);
        memory_squeeze();
        _exit(0);
    }
    CHECK_THAT(child_wait(child), ==, 0);
    CHECK_PAGES(pages, 32, SECOND);
}

CASE(vfork_lends_the_address_space_and_waits)
{
    page *pages = pages_new(4, FIRST);
    pages_evict(pages, 2);
    pid_t child = vfork();
    if (child == 0) {
        usleep(10000); // NOLINT(clang-analyzer-unix.Vfork)
        pages_fill(pages, 4, SECOND);
        _exit(7);
    }
    CHECK_PAGES(pages, 4, SECOND);
    CHECK_THAT(child_wait(child), ==, 7);
}

static volatile bool innermost_done;

// Lends the address space twice over. The innermost borrower kills one of the two lenders.
// NOLINTBEGIN(clang-analyzer-unix.Vfork,misc-redundant-expression)
static void lend_twice(bool kill_outermost, struct gate survived)
{
    pid_t outermost = getpid();
    if (vfork() == 0 && vfork() == 0) {
        kill(kill_outermost ? outermost : getppid(), SIGKILL);
        usleep(20000);
        innermost_done = true;
        _exit(0);
    }
    CHECK(innermost_done);
    gate_open(survived);
    _exit(0);
}
// NOLINTEND(clang-analyzer-unix.Vfork,misc-redundant-expression)

// On Linux the survivors go on sharing it. Here an address space has one thread at a time.
GUEST_CASE(a_lender_waits_for_the_last_borrower)
{
    for (int kill_outermost = 0; kill_outermost <= 1; kill_outermost++) {
        struct gate survived = gate_make();
        STATUS_OF(lend_twice(kill_outermost, survived));
        close(survived.ends[1]);
        gate_pass(survived);
    }
}

GUEST_CASE(fork_copies_nothing_and_reads_nothing)
{
    page *pages = pages_new(200, FIRST);
    pages_evict(pages, 100);
    long long copies = counter("cow_faults");
    CHECK_THAT(COUNT("swap_ins", IN_CHILD()), <, 10);
    CHECK_THAT(counter("cow_faults") - copies, <, 20);

    CHECK_THAT(COUNT("cow_faults", IN_CHILD(pages_fill(pages + 100, 100, SECOND))), >=, 100);
    // With the child gone there is nobody to copy for.
    CHECK_THAT(COUNT("cow_faults", pages_fill(pages + 100, 100, THIRD)), ==, 0);
}

GUEST_CASE(a_shared_frame_is_evicted_from_every_owner_and_written_once)
{
    page *pages = pages_new(100, FIRST);
    struct gate evicted = gate_make();
    pid_t child = child_start();
    if (child == 0) {
        gate_pass(evicted);
        CHECK_THAT(pages_resident(pages, 100), ==, 0);
        CHECK_PAGES(pages, 100, FIRST);
        _exit(0);
    }
    long long used = counter("slots_used");
    memory_squeeze();
    CHECK_THAT(counter("slots_used") - used, <, 200);
    gate_open(evicted);
    CHECK_THAT(child_wait(child), ==, 0);
    CHECK_PAGES(pages, 100, FIRST);
}

RUN_CASES
