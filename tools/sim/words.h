// What a word of a trace might be, judged by its spelling alone.
#pragma once

#include "tools/sim/text.h"

struct number {
    uint64_t value;
    uint32_t digits;
    bool marked_hex; // by 0x, or by a digit beyond 9
    bool too_large;
};

// In `base` 10 or 16, unless it begins with 0x. Returns false if the word is not a number.
bool word_number(const struct word *word, unsigned base, struct number *number);
bool word_is_letter(const struct word *word);
// Whether it is a single one of these lower-case letters, in either case.
bool word_is_one_of(const struct word *word, const char *letters);
// Removes the mode from "3w", "3r", "3:w" or "a:w". Returns whether it was a write.
bool word_strip_mode(struct word *word);
// Whether the line reads as prose, rather than as references with a mistake among them.
bool words_are_title(const struct text *text);
