// Text as people have it, cut into lines of words. This layer hides gzip, UTF-16 and UTF-32,
// byte-order marks, line endings, comments, separators, quotes and brackets.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <zlib.h>

#define TEXT_WORD_MAX  255
#define TEXT_WORDS_MAX 64

struct word {
    uint32_t length;
    char text[TEXT_WORD_MAX + 1]; // printable ASCII; any other character has become '?'
};

struct text {
    // The line last read. A long one comes in several pieces, so no line is too long.
    uint64_t line;
    uint32_t count;
    struct word words[TEXT_WORDS_MAX];
    bool continues;

    int64_t open_brackets;
    char error[512]; // empty until something is wrong

    gzFile file;
    uint32_t unit; // bytes in a character; 1 for ASCII and UTF-8
    bool big_endian;
    bool after_return;
    uint32_t at, end;
    uint8_t buffer[1 << 16];
};

// `text` must be zeroed. It takes over the descriptor.
void text_open(struct text *text, int descriptor);
void text_close(struct text *text);
// Reads on to a line that has words. Returns false at the end, or after an error.
bool text_read_line(struct text *text);
// Records an error, unless there is one already, and returns false. Line 0 means the whole file.
bool text_fail(struct text *text, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
