// Each case expects the fault that the host has arranged for it, so it runs alone, by name.
#include "tests/programs/pages.h"

// The first write to swap fails.
GUEST_CASE(a_failed_swap_write_keeps_the_page)
{
    page *one = pages_new(1, FIRST);
    pages_evict(one, 1);
    CHECK_THAT(counter("slots_retired"), ==, 1);
    CHECK_PAGES(one, 1, FIRST);
    pages_evict(one, 1);
    CHECK_THAT(pages_resident(one, 1), ==, 0);
    CHECK_PAGES(one, 1, FIRST);
}

// Every write to swap fails.
GUEST_CASE(a_dead_swap_disk_is_like_none)
{
    page *pages = pages_new(32, FIRST);
    CHECK_KILLED(pages_new(2 * memory_pages(), SECOND), SIGKILL);
    CHECK_PAGES(pages, 32, FIRST);
}

// Some writes to swap fail, every time that they are tried.
GUEST_CASE(bad_sectors_in_swap_lose_nothing)
{
    size_t count = 3 * memory_pages();
    page *pages = pages_new(count, FIRST);
    CHECK_PAGES(pages, count, FIRST);
    pages_fill(pages, count, SECOND);
    CHECK_PAGES(pages, count, SECOND);
}

static void touch_own_swapped_page(void)
{
    page *own = pages_new(1, SECOND);
    pages_evict(own, 1);
    page_touch(own);
}

// The first read of a swapped page fails.
GUEST_CASE(a_failed_swap_read_kills_its_owner_alone)
{
    page *pages = pages_new(8, FIRST);
    pages_evict(pages, 8);
    CHECK_KILLED(touch_own_swapped_page(), SIGBUS);
    CHECK_PAGES(pages, 8, FIRST);
}

// Likewise, but nobody is waiting for it, so the page is simply read again when it is wanted.
GUEST_CASE(a_failed_prefetch_harms_nobody)
{
    page *one = pages_new(1, FIRST);
    pages_evict(one, 1);
    pages_advise(one, 1, MADV_WILLNEED);
    WAIT_UNTIL(counter("disk_errors") > 0);
    CHECK_PAGES(one, 1, FIRST);
}

// The host overwrites swap once we have spoken, and no error tells of it.
GUEST_CASE(swap_is_silently_corrupted)
{
    page *one = pages_new(1, FIRST);
    pages_evict(one, 1);
    dprintf(1, "evicted\n");
    for (;;) {
        usleep(10000);
        CHECK_PAGES(one, 1, FIRST);
        pages_evict(one, 1);
    }
}

// Page 2 of the file "damaged" cannot be read.
GUEST_CASE(a_failed_file_read_is_sigbus_or_eio)
{
    char byte;
    int file = open("damaged", O_RDWR);
    page *pages = pages_map(4, MAP_SHARED, file);
    CHECK_KILLED(page_touch(pages + 2), SIGBUS);
    CHECK_ERROR(pread(file, &byte, 1, 2 * PAGE), EIO);
    for (int p = 0; p < 4; p++)
        CHECK(p == 2 || *(volatile char *)(pages + p) == 'x');
}

// Page 2 of the file "damaged" cannot be written.
GUEST_CASE(a_failed_file_write_is_reported)
{
    int file = open("damaged", O_RDWR);
    page *pages = pages_map(4, MAP_SHARED, file);
    CHECK(pwrite(file, "y", 1, 2 * PAGE) == 1);
    CHECK_ERROR(fsync(file), EIO);

    pages_fill(pages + 2, 1, FIRST);
    CHECK_ERROR(msync(pages, 4 * PAGE, MS_SYNC), EIO);

    pages_fill(pages + 2, 1, SECOND);
    memory_squeeze(); // now it is the daemon that meets the error
    CHECK_ERROR(fsync(file), EIO);

    file_new("healthy", 4, FIRST);
}

// Makes files durable one by one, among changes that are not, until the host pulls the plug.
GUEST_CASE(files_are_synced_until_the_power_fails)
{
    int directory = open(".", O_RDONLY);
    for (int n = 0;; n++) {
        char name[32], junk[32];
        snprintf(name, sizeof name, "synced-%d", n);
        snprintf(junk, sizeof junk, "junk-%d", n % 3);
        int scratch = open(junk, O_WRONLY | O_CREAT | O_TRUNC, 0644);
        page *pages = pages_new(20, THIRD);
        CHECK(write(scratch, pages, 20 * PAGE) == 20 * PAGE && close(scratch) == 0);
        CHECK(n % 2 ? unlink(junk) == 0 : rename(junk, "junk") == 0);
        pages_unmap(pages, 20);

        int file = file_new(name, 16, n % 2 ? ZEROS : FIRST + 16 * n);
        if (n % 2) {
            pages = pages_map(16, MAP_SHARED, file);
            pages_fill(pages, 16, FIRST + 16 * n);
            CHECK(msync(pages, 16 * PAGE, MS_SYNC) == 0);
            pages_unmap(pages, 16);
        }
        CHECK(close(file) == 0 && fsync(directory) == 0);
        dprintf(1, "%s\n", name);
    }
}

RUN_CASES
