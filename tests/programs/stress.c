// stress SEED WORKERS STEPS PAGES: processes do random things to their memory, and compare every
// page that they read with a model of what it should hold. It passes on Linux too.
//
// Each process has an arena of PAGES pages and a file of its own. The model knows each page's
// kind, protection and stamp. All processes also share a board, half anonymous memory and half a
// file, where each has its own word in every page.
#include "tests/programs/pages.h"

#include <setjmp.h>

#define MOST_PAGES  4096
#define FILE_PAGES  48
#define BOARD_PAGES 32
#define CHILDREN    2 // of each worker, at one time
#define LONGEST_RUN 24

enum kind {
    UNMAPPED,
    ANONYMOUS,
    FILE_SHARED,
    FILE_PRIVATE, // follows the file until it is written to
    FILE_COPIED,
};

static struct {
    enum kind kind;
    int protection;
    uint32_t stamp; // of an ANONYMOUS or FILE_COPIED page
} model[MOST_PAGES];
static uint32_t file_model[FILE_PAGES]; // arena page p maps file page p % FILE_PAGES
static uint32_t board_model[BOARD_PAGES];

static page *arena, *board[2];
static uint32_t arena_pages, lane;
static uint64_t random_state;
static int file;
static struct gate channel;
static pid_t children[CHILDREN];
static bool is_worker = true;
static sigjmp_buf escape;

static void run(uint32_t steps);

static uint32_t pick(uint32_t bound)
{
    return random_below(&random_state, bound);
}

static bool allows(uint32_t p, int protection)
{
    return model[p].kind != UNMAPPED && (model[p].protection & protection);
}

static uint32_t stamp_of(uint32_t p)
{
    bool follows_file = model[p].kind == FILE_SHARED || model[p].kind == FILE_PRIVATE;
    return follows_file ? file_model[p % FILE_PAGES] : model[p].stamp;
}

static void note_write(uint32_t p, uint32_t stamp)
{
    if (model[p].kind == FILE_PRIVATE)
        model[p].kind = FILE_COPIED;
    if (model[p].kind == FILE_SHARED)
        file_model[p % FILE_PAGES] = stamp;
    model[p].stamp = stamp;
}

static void verify(uint32_t first, uint32_t count)
{
    for (uint32_t p = first; p < first + count; p++)
        if (allows(p, PROT_READ))
            CHECK_PAGES(arena + p, 1, stamp_of(p));
}

static void verify_backwards(uint32_t first, uint32_t count)
{
    while (count--)
        verify(first + count, 1);
}

static void overwrite(uint32_t first, uint32_t count)
{
    for (uint32_t p = first; p < first + count; p++) {
        if (allows(p, PROT_WRITE)) {
            note_write(p, 1 + pick(UINT32_MAX));
            pages_fill(arena + p, 1, stamp_of(p));
        }
    }
}

// Long enough for prefetch to get going, and for whole clusters to be written.
static void sweep(uint32_t first, uint32_t count)
{
    void (*const ways[])(uint32_t, uint32_t) = {verify, verify_backwards, overwrite};
    ways[count % LENGTH(ways)](first / 4, arena_pages - first / 4);
}

static void map_as(enum kind kind, uint32_t first, uint32_t count)
{
    uint32_t in_file = first % FILE_PAGES;
    if (kind != ANONYMOUS && count > FILE_PAGES - in_file)
        count = FILE_PAGES - in_file;
    int flags = MAP_FIXED | (kind == FILE_SHARED ? MAP_SHARED : MAP_PRIVATE) |
                (kind == ANONYMOUS ? MAP_ANONYMOUS : 0);
    CHECK(mmap(arena + first, count * PAGE, READ_WRITE, flags, file, in_file * PAGE) != MAP_FAILED);
    for (uint32_t p = first; p < first + count; p++) {
        model[p].kind = kind;
        model[p].protection = READ_WRITE;
        model[p].stamp = ZEROS;
    }
}

static void map(uint32_t first, uint32_t count)
{
    static const enum kind kinds[] = {ANONYMOUS, ANONYMOUS, ANONYMOUS, FILE_SHARED, FILE_PRIVATE};
    map_as(kinds[pick(LENGTH(kinds))], first, count);
}

static void unmap(uint32_t first, uint32_t count)
{
    pages_unmap(arena + first, count);
    while (count--)
        model[first + count].kind = UNMAPPED;
}

// How many of these pages come before the first hole.
static uint32_t mapped_run(uint32_t first, uint32_t count)
{
    uint32_t length = 0;
    while (length < count && model[first + length].kind != UNMAPPED)
        length++;
    return length;
}

static void protect(uint32_t first, uint32_t count)
{
    static const int protections[] = {PROT_NONE, PROT_READ, READ_WRITE, READ_WRITE, READ_WRITE};
    int protection = protections[pick(LENGTH(protections))];
    count = mapped_run(first, count);
    CHECK(mprotect(arena + first, count * PAGE, protection) == 0);
    while (count--)
        model[first + count].protection = protection;
}

static void advise(uint32_t first, uint32_t count)
{
    static const int advices[] = {MADV_NORMAL,  MADV_RANDOM,  MADV_SEQUENTIAL, MADV_WILLNEED,
                                  MADV_PAGEOUT, MADV_PAGEOUT, MADV_DONTNEED};
    int advice = advices[pick(LENGTH(advices))];
    count = mapped_run(first, count);
    pages_advise(arena + first, count, advice);
    for (uint32_t p = first; p < first + count && advice == MADV_DONTNEED; p++) {
        model[p].stamp = ZEROS;
        if (model[p].kind == FILE_COPIED)
            model[p].kind = FILE_PRIVATE;
    }
}

static void synchronise(uint32_t first, uint32_t count)
{
    CHECK(msync(arena + first, mapped_run(first, count) * PAGE, MS_SYNC) == 0);
}

static void move(uint32_t from, uint32_t count)
{
    uint32_t to = pick(arena_pages);
    if (count == 0 || model[from].kind != ANONYMOUS || to == from)
        return;
    CHECK(mremap(arena + from, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, arena + to) ==
          arena + to);
    model[to] = model[from];
    model[from].kind = UNMAPPED;
}

static void lock(uint32_t p, uint32_t count)
{
    if (model[p].kind != ANONYMOUS || !allows(p, PROT_READ))
        return;
    // Everybody's locks count towards one limit.
    CHECK(mlock(arena + p, PAGE) == 0 || errno == EAGAIN || errno == ENOMEM);
    overwrite(p, count);
    CHECK(munlock(arena + p, PAGE) == 0);
}

static void on_fault(int signal)
{
    siglongjmp(escape, signal);
}

static void trespass(uint32_t first, uint32_t count)
{
    uint32_t p = first + pick(count);
    if (allows(p, PROT_WRITE))
        return;
    signal(SIGSEGV, on_fault);
    if (sigsetjmp(escape, 1) == 0) {
        if (allows(p, PROT_READ))
            arena[p].words[0] = 1;
        else
            page_touch(arena + p);
        FAIL("an illegal access to page %u went through", p);
    }
    signal(SIGSEGV, SIG_DFL);
}

static void copy_through_pipe(uint32_t first, uint32_t count)
{
    uint32_t from = first + pick(count), to = pick(arena_pages);
    if (!allows(from, PROT_READ) || !allows(to, PROT_WRITE))
        return;
    CHECK(write(channel.ends[1], arena + from, PAGE) == PAGE);
    CHECK(read(channel.ends[0], arena + to, PAGE) == PAGE);
    note_write(to, stamp_of(from));
}

static void copy_through_file(uint32_t first, uint32_t count)
{
    for (uint32_t p = first; p < first + count; p += 4) {
        uint32_t in_file = pick(FILE_PAGES);
        if (pick(2) && allows(p, PROT_WRITE)) {
            CHECK(pread(file, arena + p, PAGE, in_file * PAGE) == PAGE);
            note_write(p, file_model[in_file]);
        } else if (allows(p, PROT_READ)) {
            CHECK(pwrite(file, arena + p, PAGE, in_file * PAGE) == PAGE);
            file_model[in_file] = stamp_of(p);
        }
    }
}

// POSIX leaves open what becomes of private copies past the new end, so there are none.
static void truncate_and_extend(uint32_t first, uint32_t count)
{
    uint32_t keep = FILE_PAGES - 1 - (first + count) % LONGEST_RUN;
    for (int i = 0; i < CHILDREN; i++)
        if (children[i])
            return;
    for (uint32_t p = 0; p < arena_pages; p++)
        if (model[p].kind == FILE_COPIED && p % FILE_PAGES >= keep)
            map_as(FILE_PRIVATE, p, 1);
    CHECK(ftruncate(file, keep * PAGE) == 0 && ftruncate(file, FILE_PAGES * PAGE) == 0);
    memset(file_model + keep, 0, (FILE_PAGES - keep) * sizeof *file_model);
}

static void use_board(uint32_t first, uint32_t count)
{
    uint32_t b = first % BOARD_PAGES;
    page *shared = board[b % 2] + b / 2;
    if (board_model[b])
        CHECK_THAT(shared->words[lane], ==, board_model[b]);
    shared->words[lane] = board_model[b] = pick(UINT32_MAX);
    if (count % 4 == 0)
        pages_evict(shared, 1);
}

static void process_begin(void)
{
    channel = gate_make();
    file = file_new_unnamed(0, ZEROS);
    CHECK(ftruncate(file, FILE_PAGES * PAGE) == 0);
    memset(file_model, 0, sizeof file_model);
    memset(board_model, 0, sizeof board_model);
    memset(children, 0, sizeof children);
}

// A child keeps the anonymous pages. Its parent's file goes on changing, so it lets go of that.
static void child_main(uint32_t index)
{
    is_worker = false;
    lane += 1 + index;
    random_state += lane;
    for (uint32_t p = 0; p < arena_pages; p++) {
        if (model[p].kind == FILE_COPIED)
            verify(p, 1);
        if (model[p].kind >= FILE_SHARED)
            unmap(p, 1);
    }
    process_begin();
    run(pick(100));
    _exit(0);
}

static void child_end(uint32_t index, bool kill_it)
{
    if (kill_it)
        CHECK(kill(children[index], SIGKILL) == 0);
    int status = child_wait(children[index]);
    if (!kill_it || status != KILLED_BY(SIGKILL))
        CHECK_THAT(status, ==, 0);
    children[index] = 0;
}

static void fork_or_reap(uint32_t first, uint32_t count)
{
    uint32_t index = first % CHILDREN;
    if (children[index])
        child_end(index, count % 2);
    else if (is_worker && (children[index] = child_start()) == 0)
        child_main(index);
}

static const struct {
    uint32_t weight;
    void (*act)(uint32_t first, uint32_t count);
} actions[] = {
    {40, verify},
    {10, verify_backwards},
    {50, overwrite},
    {8, map},
    {2, unmap},
    {6, protect},
    {14, advise},
    {2, synchronise},
    {4, move},
    {2, lock},
    {6, trespass},
    {8, copy_through_pipe},
    {8, copy_through_file},
    {2, truncate_and_extend},
    {14, use_board},
    {4, fork_or_reap},
    {20, sweep},
};

static void run(uint32_t steps)
{
    uint32_t total = 0;
    for (size_t a = 0; a < LENGTH(actions); a++)
        total += actions[a].weight;
    while (steps--) {
        size_t a = 0;
        for (uint32_t ticket = pick(total); ticket >= actions[a].weight; a++)
            ticket -= actions[a].weight;
        uint32_t count = 1 + pick(LONGEST_RUN);
        actions[a].act(pick(arena_pages - count + 1), count);
    }
}

static void worker_main(uint32_t steps)
{
    process_begin();
    map_as(ANONYMOUS, 0, arena_pages);
    overwrite(0, arena_pages);
    run(steps);
    for (uint32_t index = 0; index < CHILDREN; index++)
        if (children[index])
            child_end(index, false);
    verify(0, arena_pages);
    for (uint32_t p = 0; p < FILE_PAGES; p++)
        CHECK_FILE(file, p, 1, file_model[p]);
    _exit(0);
}

int main(int argc, char **argv)
{
    if (argc != 5)
        FAIL("usage: stress SEED WORKERS STEPS PAGES");
    uint32_t seed = strtoul(argv[1], NULL, 0), workers = strtoul(argv[2], NULL, 0);
    uint32_t steps = strtoul(argv[3], NULL, 0);
    arena_pages = strtoul(argv[4], NULL, 0);
    CHECK(workers <= 16 && arena_pages >= LONGEST_RUN && arena_pages <= MOST_PAGES);

    board[0] = pages_new_shared(BOARD_PAGES / 2);
    board[1] = pages_map(BOARD_PAGES / 2, MAP_SHARED, file_new_unnamed(BOARD_PAGES / 2, ZEROS));
    arena = pages_new(arena_pages, ZEROS);
    for (uint32_t worker = 0; worker < workers; worker++) {
        lane = worker * (1 + CHILDREN);
        random_state = (uint64_t)seed << 32 | worker << 16;
        if (child_start() == 0)
            worker_main(steps);
    }
    for (uint32_t worker = 0; worker < workers; worker++)
        CHECK_THAT(child_wait(-1), ==, 0);
    printf("ok stress\n");
    return 0;
}
