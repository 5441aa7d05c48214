// Pages with known contents, and the pager's counters and tunables, for test programs.
//
// A page's contents follow from one number, its stamp. Stamp 0 is a page of zeros. A run of pages
// filled with stamp s holds s, s + 1, ..., so a page in the wrong place is noticed too.
#pragma once

#include "tests/programs/check.h"

#include <sys/mman.h>
#include <time.h>

#define PAGE       4096
#define MIB        256 // pages
#define PAGE_WORDS (PAGE / sizeof(uint32_t))
#define READ_WRITE (PROT_READ | PROT_WRITE)

// Pointer arithmetic on `page *` counts pages.
typedef struct {
    volatile uint32_t words[PAGE_WORDS];
} page;

// Stamps that are far enough apart for runs of a million pages.
enum {
    ZEROS = 0,
    FIRST = 1 << 20,
    SECOND = 2 << 20,
    THIRD = 3 << 20,
};

static inline uint32_t stamp_word(uint32_t stamp, uint32_t index)
{
    return stamp * 2654435761U * (2 * index + 1);
}

static inline void pages_fill(page *pages, size_t count, uint32_t stamp)
{
    for (size_t p = 0; p < count; p++)
        for (uint32_t i = 0; i < PAGE_WORDS; i++)
            pages[p].words[i] = stamp_word(stamp ? stamp + p : 0, i);
}

static inline void pages_check(const page *pages, size_t count, uint32_t stamp, const char *file,
                               int line)
{
    for (size_t p = 0; p < count; p++) {
        for (uint32_t i = 0; i < PAGE_WORDS; i++) {
            uint32_t found = pages[p].words[i], expected = stamp_word(stamp ? stamp + p : 0, i);
            if (found == expected)
                continue;
            dprintf(2, "%s:%d: wrong data in word %u of page %zu, at %p: %#x, not %#x\n", file,
                    line, i, p, (const void *)&pages[p], found, expected);
            _exit(1);
        }
    }
}

#define CHECK_PAGES(pages, count, stamp) pages_check(pages, count, stamp, __FILE__, __LINE__)

// A pointer that the compiler cannot see through.
static inline void *address(uintptr_t value)
{
    volatile uintptr_t hidden = value;
    return (void *)hidden;
}

static inline void page_touch(const page *at)
{
    (void)at->words[0];
}

static inline page *pages_map(size_t count, int flags, int file)
{
    page *pages = mmap(NULL, count * PAGE, READ_WRITE, flags, file, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static inline page *pages_new(size_t count, uint32_t stamp)
{
    page *pages = pages_map(count, MAP_PRIVATE | MAP_ANONYMOUS, -1);
    if (stamp != ZEROS)
        pages_fill(pages, count, stamp);
    return pages;
}

static inline page *pages_new_shared(size_t count)
{
    return pages_map(count, MAP_SHARED | MAP_ANONYMOUS, -1);
}

static inline void pages_unmap(page *pages, size_t count)
{
    CHECK(munmap(pages, count * PAGE) == 0);
}

static inline void pages_advise(page *pages, size_t count, int advice)
{
    CHECK(madvise(pages, count * PAGE, advice) == 0);
}

// Writes the pages to disk if need be and drops their frames, so the next touch reads the disk.
static inline void pages_evict(page *pages, size_t count)
{
    pages_advise(pages, count, MADV_PAGEOUT);
}

static inline size_t pages_resident(page *pages, size_t count)
{
    size_t resident = 0;
    for (size_t p = 0; p < count; p++) {
        unsigned char state;
        CHECK(mincore(pages + p, PAGE, &state) == 0);
        resident += state & 1;
    }
    return resident;
}

// Makes an open file of `count` pages, which are all on the disk.
static inline int file_new(const char *path, size_t count, uint32_t stamp)
{
    static page buffer;
    int file = open(path, O_RDWR | O_CREAT | O_TRUNC, 0644);
    CHECK(file >= 0);
    for (size_t p = 0; p < count; p++) {
        pages_fill(&buffer, 1, stamp ? stamp + p : 0);
        CHECK(write(file, &buffer, PAGE) == PAGE);
    }
    CHECK(fsync(file) == 0);
    return file;
}

// The same, but it has no name and vanishes with its last user.
static inline int file_new_unnamed(size_t count, uint32_t stamp)
{
    char path[32];
    snprintf(path, sizeof path, "scratch-%d", getpid());
    int file = file_new(path, count, stamp);
    CHECK(unlink(path) == 0);
    return file;
}

static inline void file_check(int fd, size_t first, size_t count, uint32_t stamp, const char *file,
                              int line)
{
    static page buffer;
    for (size_t p = 0; p < count; p++) {
        CHECK(pread(fd, &buffer, PAGE, (off_t)((first + p) * PAGE)) == PAGE);
        pages_check(&buffer, 1, stamp ? stamp + p : 0, file, line);
    }
}

#define CHECK_FILE(fd, first, count, stamp) file_check(fd, first, count, stamp, __FILE__, __LINE__)

static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(((*state >> 32) * bound) >> 32);
}

static inline int64_t clock_ms(void)
{
    struct timespec now;
    CHECK(clock_gettime(CLOCK_MONOTONIC, &now) == 0);
    return now.tv_sec * 1000LL + now.tv_nsec / 1000000;
}

// For what the kernel does in the background. The limit is for failing, never for passing.
#define WAIT_UNTIL(condition)                                                                      \
    for (int tries_ = 0; !(condition); tries_++)                                                   \
    tries_ < 5000 ? (void)usleep(2000) : FAIL("%s never came true", #condition)

// Returns the number that follows `label` in a small text file.
static inline long long number_in(const char *path, const char *label)
{
    static char text[2 * PAGE] = "\n";
    int file = open(path, O_RDONLY);
    CHECK(file >= 0);
    size_t length = 1;
    for (ssize_t got; (got = read(file, text + length, sizeof text - 1 - length)) > 0;)
        length += (size_t)got;
    text[length] = '\0';
    close(file);
    const char *found = strstr(text, label);
    if (!found)
        FAIL("%s has no \"%s\"", path, label);
    return strtoll(found + strlen(label), NULL, 10);
}

static inline long long counter(const char *name)
{
    char label[64];
    snprintf(label, sizeof label, "\n%s ", name);
    return number_in("/proc/vmstat", label);
}

// How much a counter grows while `statement` runs.
#define COUNT(name, statement)                                                                     \
    ({                                                                                             \
        long long before_ = counter(name);                                                         \
        statement;                                                                                 \
        counter(name) - before_;                                                                   \
    })

static inline void tunable_set(const char *name, long long value)
{
    char path[64];
    CHECK(on_sweephand());
    snprintf(path, sizeof path, "/proc/sys/vm/%s", name);
    int file = open(path, O_WRONLY);
    CHECK(file >= 0 && dprintf(file, "%lld\n", value) > 0 && close(file) == 0);
}

// Tunables outlast the process. This sets one for the rest of a case, however the case ends.
static inline void tunable_set_for_case(const char *name, long long value)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/sys/vm/%s", name);
    long long old = number_in(path, "\n");
    tunable_set(name, value);
    pid_t rest_of_case = child_start();
    if (rest_of_case == 0)
        return;
    int status = child_wait(rest_of_case);
    tunable_set(name, old);
    _exit(status);
}

// The number of frames for user pages; on Linux, a number that keeps the cases small.
static inline size_t memory_pages(void)
{
    return on_sweephand() ? (size_t)counter("frames_total") : 4 * MIB;
}

// Pushes other pages out of memory, as the policy sees fit, and leaves its own data in free frames.
static inline void memory_squeeze(void)
{
    size_t count = 2 * memory_pages();
    pages_unmap(pages_new(count, THIRD + FIRST), count);
}
