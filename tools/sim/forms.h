// The inside of the trace reader: trace.c finds out the form, and forms.c reads a line of each.
#pragma once

#include "tools/sim/trace.h"

enum form {
    FORM_UNKNOWN,
    FORM_LIST,          // 7 0 1w    or    a b c
    FORM_ADDRESS_FIRST, // 0041f7a0 R
    FORM_MODE_FIRST,    // s 0x1fffff78 1    or lackey's    I 0400d7d4,8
    FORM_RECORDED,      // 1 0804a000 W    from `sweephand trace`
};

struct trace {
    struct text text;
    struct trace_options options;
    enum form form;
    uint64_t first_line, lines; // of references

    uint32_t titles;
    uint32_t columns; // words in the title, for as long as every line has as many
    bool letters, numbers, both_cases;
    char spelling[26];    // each letter as it first appeared
    bool surely_hex;      // some address could not have been decimal
    bool short_addresses; // some address had fewer than eight digits

    // References read but not yet handed out. The last may still be followed by its R or W.
    struct reference ready[TEXT_WORDS_MAX + 1];
    uint32_t taken, count;
    bool mode_may_follow;
    bool ended;
};

bool form_is_address_first(const struct text *text);
bool form_is_mode_first(const struct text *text);
// Adds the references of the current line to `ready`, or records an error and returns false.
bool form_read_line(struct trace *trace);
