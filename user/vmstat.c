// vmstat [SECONDS [COUNT]]: what the pager is doing, a line at a time. The first line covers the
// time since boot. Try it beside a workload:  loop --size 32M & vmstat 1
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LINES_PER_HEADING 20

enum kind {
    LEVEL, // shown as it is
    RATE,  // its growth in a second
    SHARE, // its growth in microseconds, as a percentage of the time
};

static const struct column {
    const char *title;
    int width;
    enum kind kind;
    const char *key, *meaning;
} columns[] = {
    {"r", 2, LEVEL, "procs_running", "processes that can run"},
    {"b", 2, LEVEL, "procs_blocked", "processes waiting for a disk or for memory"},
    {"swpd", 6, LEVEL, "slots_used", "pages in swap"},
    {"free", 5, LEVEL, "nr_free_pages", "free frames"},
    {"minflt", 6, RATE, "minor_faults", "minor faults a second"},
    {"majflt", 6, RATE, "major_faults", "major faults a second"},
    {"si", 6, RATE, "swap_ins", "pages read from swap a second"},
    {"so", 6, RATE, "swap_outs", "pages written to swap a second"},
    {"fi", 5, RATE, "file_ins", "pages read from files a second"},
    {"fo", 5, RATE, "file_outs", "pages written to files a second"},
    {"scan", 6, RATE, "pages_scanned", "accessed bits looked at a second"},
    {"us", 3, SHARE, "user_us", "percent of the time in user mode"},
    {"sy", 3, SHARE, "kernel_us", "percent in the kernel"},
    {"id", 3, SHARE, "idle_us", "percent idle, or waiting for a disk"},
};

#define COLUMNS (sizeof columns / sizeof columns[0])

struct sample {
    double microseconds, values[COLUMNS];
};

static void read_values(const char *path, struct sample *sample)
{
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        exit(1);
    }
    for (char line[200]; fgets(line, sizeof line, file);) {
        char *space = strchr(line, ' ');
        if (!space)
            continue;
        *space = '\0';
        if (!strcmp(line, "elapsed_us"))
            sample->microseconds = strtod(space + 1, NULL);
        for (size_t i = 0; i < COLUMNS; i++)
            if (!strcmp(line, columns[i].key))
                sample->values[i] = strtod(space + 1, NULL);
    }
    if (ferror(file)) {
        perror(path);
        exit(1);
    }
    fclose(file);
}

static void print_line(const struct sample *before, const struct sample *now)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        double growth =
            (now->values[i] - before->values[i]) / (now->microseconds - before->microseconds);
        double value = columns[i].kind == LEVEL ? now->values[i]
                                                : growth * (columns[i].kind == RATE ? 1e6 : 100);
        printf("%*.0f%c", columns[i].width, value, i + 1 < COLUMNS ? ' ' : '\n');
    }
    fflush(stdout);
}

static _Noreturn void usage(FILE *file, int status)
{
    fprintf(file, "usage: vmstat [SECONDS [COUNT]], both above 0\n");
    for (size_t i = 0; i < COLUMNS && status == 0; i++)
        fprintf(file, "  %-7s %s\n", columns[i].title, columns[i].meaning);
    exit(status);
}

static double positive(const char *word)
{
    char *end;
    double number = strtod(word, &end);
    if (*end || !(number > 0 && number < 1e9))
        usage(stderr, 2);
    return number;
}

int main(int argc, char **argv)
{
    if (argc == 2 && (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")))
        usage(stdout, 0);
    if (argc > 3)
        usage(stderr, 2);
    double seconds = argc > 1 ? positive(argv[1]) : 0;
    double count = argc > 2 ? positive(argv[2]) : argc > 1 ? 1e9 : 1;
    struct timespec pause = {(time_t)seconds, (long)((seconds - (time_t)seconds) * 1e9)};

    struct sample before = {0}, now = {0};
    for (long line = 0; line < count; line++, before = now) {
        if (line)
            nanosleep(&pause, NULL);
        read_values("/proc/vmstat", &now);
        read_values("/proc/stat", &now);
        if (now.microseconds == 0) {
            fprintf(stderr,
                    "vmstat: this is not Sweephand's /proc; try `sweephand run -- vmstat`\n");
            return 1;
        }
        for (size_t i = 0; i < COLUMNS && line % LINES_PER_HEADING == 0; i++)
            printf("%*s%c", columns[i].width, columns[i].title, i + 1 < COLUMNS ? ' ' : '\n');
        print_line(&before, &now);
    }
    return 0;
}
