// Command-line options of the bundled programs: `--name VALUE` or `--name=VALUE`, all numbers.
#pragma once

#include <stdint.h>

enum option_kind {
    OPTION_NUMBER,
    OPTION_PERCENT,
    OPTION_SIZE, // bytes; K, M and G are understood, and it is rounded up to whole pages
    OPTION_FLAG, // takes no value
};

struct option {
    const char *name; // a list ends with a null name
    enum option_kind kind;
    uint32_t *value; // holds the default
    const char *meaning;
};

// Exits after --help, and with status 2 after a mistake. `more` may be null.
void options_parse(int argc, char **argv, const char *purpose, const struct option *options,
                   const struct option *more);
// Reports a mistake that only the program can see.
_Noreturn void options_refuse(const char *format, ...) __attribute__((format(printf, 1, 2)));
