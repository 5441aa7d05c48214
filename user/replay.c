// The guest's half of `sweephand replay`: it plays a trace on the real MMU, once for each run.
//
//     replay RUNS TRACE PAGES        (the files are described in tools/sim/protocol.h)
//
// Each reference is one instruction that touches one page of a lesson pool (kernel/abi/lesson.h).
// The kernel does the counting; this program checks that every page holds what was last put in it.
#include <err.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/sim/protocol.h"

#define WORDS_PER_PAGE 1024

static long lesson(enum lesson_call call, uintptr_t first, void *second)
{
    long result = syscall(SYS_lesson, call, first, second);
    if (result == -1)
        err(1, "the kernel refused the lesson");
    return result;
}

// An exchange reads and writes in one access, so a write is checked without a second reference.
static void touch(uint32_t *region, struct held_reference reference, uint32_t time,
                  uint32_t *written_at)
{
    uint32_t page = reference.page;
    volatile uint32_t *word = &region[page * WORDS_PER_PAGE + page % WORDS_PER_PAGE];
    uint32_t found = reference.write ? __atomic_exchange_n(word, time, __ATOMIC_RELAXED) : *word;
    if (found != written_at[page])
        errx(1, "reference %u found %u in its page, and not %u", time, found, written_at[page]);
    if (reference.write)
        written_at[page] = time;
}

static void play(const struct run *run, FILE *trace, uint32_t length)
{
    uint32_t *written_at = calloc(run->setup.pages, sizeof(*written_at));
    struct lesson_slot *slots = calloc(run->setup.frames, sizeof(*slots));
    if (!written_at || !slots)
        err(1, "calloc");
    struct lesson_status status;
    uint32_t *region = (uint32_t *)lesson(LESSON_BEGIN, (uintptr_t)&run->setup, NULL);

    rewind(trace);
    for (uint32_t time = 1; time <= length; time++) {
        struct held_reference reference;
        if (fread(&reference, sizeof(reference), 1, trace) != 1 ||
            reference.page >= run->setup.pages)
            errx(1, "reference %u of the trace is damaged", time);
        lesson(LESSON_FORESEE, reference.next_use, NULL);
        touch(region, reference, time, written_at);
        if (length <= run->table_limit) {
            lesson(LESSON_STEP, (uintptr_t)&status, slots);
            run_print_step(run, &status, slots);
        } else {
            lesson(LESSON_STEP, 0, NULL);
        }
    }

    lesson(LESSON_END, (uintptr_t)&status, NULL);
    run_print_result(status.faults, status.writebacks);
    free(written_at);
    free(slots);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        errx(2, "this is only the guest's half; run `sweephand replay` on the host");
    FILE *runs = fopen(argv[1], "r");
    if (!runs)
        err(1, "%s", argv[1]);
    FILE *trace = fopen(argv[2], "rb");
    struct stat about;
    if (!trace || fstat(fileno(trace), &about) != 0)
        err(1, "%s", argv[2]);

    for (struct run run; run_read(runs, &run);) {
        run.setup.pages = strtoul(argv[3], NULL, 10);
        play(&run, trace, about.st_size / sizeof(struct held_reference));
    }
    return 0;
}
