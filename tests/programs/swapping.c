// The pager's main job: which pages leave, what is written, and who does the work.
#include "tests/programs/pages.h"

CASE(data_survives_swap)
{
    size_t count = 4 * memory_pages();
    page *pages = pages_new(count, FIRST);
    CHECK_PAGES(pages, count, FIRST);
    for (size_t p = 0; p < count; p += 3)
        pages_fill(pages + p, 1, SECOND + p);
    for (size_t p = count; p-- > 0;)
        CHECK_PAGES(pages + p, 1, (p % 3 ? FIRST : SECOND) + p);
}

// The two pages differ in nothing but the accessed bit: same age, both dirty, neither faults.
GUEST_CASE(a_hot_page_outlives_cold_ones)
{
    size_t count = 4 * memory_pages();
    page *hot = pages_new(2, FIRST), *cold = hot + 1, *stream = pages_new(count, ZEROS);
    for (size_t p = 0; p < count; p++) {
        CHECK_THAT(pages_resident(hot, 1), ==, 1);
        page_touch(hot);
        stream[p].words[0] = 1;
    }
    CHECK_THAT(pages_resident(cold, 1), ==, 0);
    CHECK_PAGES(hot, 2, FIRST);
}

GUEST_CASE(a_read_only_pass_writes_nothing)
{
    tunable_set_for_case("pack", 0); // or the pass would send packed pages home
    size_t count = 3 * memory_pages();
    page *pages = pages_new(count, FIRST);
    pages_evict(pages, count);
    long long reads = counter("swap_ins"), drops = counter("clean_drops");
    // Only the few pages of our own stack and variables are dirty.
    CHECK_THAT(COUNT("swap_outs", CHECK_PAGES(pages, count, FIRST)), <, 32);
    CHECK_THAT(counter("swap_ins") - reads, >=, count);
    CHECK_THAT(counter("clean_drops") - drops, >=, count / 2);
}

GUEST_CASE(a_page_is_written_again_only_if_it_changed)
{
    page *pages = pages_new(64, FIRST);
    CHECK_THAT(COUNT("swap_outs", pages_evict(pages, 64)), ==, 64);
    CHECK_PAGES(pages, 64, FIRST);
    CHECK_THAT(COUNT("swap_outs", pages_evict(pages, 64)), ==, 0);
    CHECK_PAGES(pages, 64, FIRST);
    pages_fill(pages + 20, 1, SECOND);
    CHECK_THAT(COUNT("swap_outs", pages_evict(pages, 64)), ==, 1);
    CHECK_PAGES(pages + 20, 1, SECOND);
}

GUEST_CASE(every_slot_and_frame_comes_back_at_exit)
{
    memory_squeeze();
    long long used = counter("slots_used");
    IN_CHILD(pages_new(3 * memory_pages(), FIRST));
    WAIT_UNTIL(counter("slots_used") < used + 32);
    WAIT_UNTIL(counter("frames_free") > counter("frames_total") - 200);
}

// One page at a time, with a pause in which the daemon can finish. The host reads the events.
GUEST_CASE(memory_fills_slowly)
{
    size_t count = 2 * memory_pages();
    page *pages = pages_new(count, ZEROS);
    for (size_t p = 0; p < count; p++) {
        pages_fill(pages + p, 1, FIRST + p);
        if (p % 16 == 0)
            usleep(1000);
    }
    CHECK_PAGES(pages, count, FIRST);
}

GUEST_CASE(without_the_daemon_a_process_reclaims_for_itself)
{
    size_t count = 3 * memory_pages();
    tunable_set_for_case("daemon", 0);
    usleep(20000);
    long long by_daemon = counter("daemon_reclaimed");
    CHECK_THAT(COUNT("direct_reclaimed", CHECK_PAGES(pages_new(count, FIRST), count, FIRST)), >,
               count);
    CHECK_THAT(counter("daemon_reclaimed") - by_daemon, <, count / 10);
}

GUEST_CASE(others_run_while_a_process_waits_for_its_page)
{
    page *progress = pages_new_shared(1);
    pid_t child = child_start();
    if (child == 0)
        for (;;)
            progress->words[0]++;
    WAIT_UNTIL(progress->words[0] > 0);
    page *away = pages_new(1, FIRST);
    pages_evict(away, 1);
    tunable_set("disk_delay_ms", 50);
    uint32_t before = progress->words[0];
    page_touch(away);
    CHECK_THAT(progress->words[0], !=, before);
    tunable_set("disk_delay_ms", 0);
    CHECK(kill(child, SIGKILL) == 0);
    child_wait(child);
}

RUN_CASES
