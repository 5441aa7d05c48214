// Bytes to characters, and characters to words.
#include "tools/sim/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define END             (-1)
#define NO_BREAK_SPACE  0xa0
#define BYTE_ORDER_MARK 0xfeff

bool text_fail(struct text *text, uint64_t line, const char *format, ...)
{
    if (text->error[0])
        return false;
    int used = line ? snprintf(text->error, sizeof(text->error), "line %" PRIu64 ": ", line) : 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text->error + used, sizeof(text->error) - used, format, arguments);
    va_end(arguments);
    return false;
}

// zlib passes through whatever is not gzip.
static bool refill(struct text *text)
{
    int length = text->error[0] ? 0 : gzread(text->file, text->buffer, sizeof(text->buffer));
    if (length > 0) {
        text->at = 0;
        text->end = length;
        return true;
    }
    int cause = Z_OK;
    gzerror(text->file, &cause);
    if (cause == Z_ERRNO)
        return text_fail(text, 0, "%s", strerror(errno));
    if (cause != Z_OK)
        return text_fail(text, text->line, "the gzip data is %s; fetch or make the file again",
                         cause == Z_BUF_ERROR ? "cut short" : "damaged");
    return false;
}

static int peek_byte(struct text *text)
{
    return text->at < text->end || refill(text) ? text->buffer[text->at] : END;
}

static int next_wide(struct text *text)
{
    uint32_t code = 0;
    for (uint32_t i = 0; i < text->unit; i++) {
        if (peek_byte(text) == END) {
            if (i > 0)
                text_fail(text, text->line, "the file ends in the middle of a character");
            return END;
        }
        uint32_t byte = text->buffer[text->at++];
        code |= byte << 8 * (text->big_endian ? text->unit - 1 - i : i);
    }
    return code <= 0x10ffff ? (int)code : '?';
}

// A byte of some older code page comes out as a wrong letter, which does no harm: beyond ASCII,
// only spaces mean anything in a trace.
static int finish_utf8(struct text *text, int lead)
{
    int more = (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
    int code = more ? lead & 0x3f >> more : lead;
    for (; more > 0 && (peek_byte(text) & 0xc0) == 0x80; more--)
        code = code << 6 | (text->buffer[text->at++] & 0x3f);
    return more == 0 && code >= 0x80 ? code : '?';
}

// LF, CRLF and CR all come out as one '\n'.
static int next_character(struct text *text)
{
    for (;;) {
        int code = text->unit > 1 ? next_wide(text) : peek_byte(text);
        if (text->unit == 1 && code != END) {
            text->at++;
            code = code < 0x80 ? code : finish_utf8(text, code);
        }
        bool ends_crlf = text->after_return && code == '\n';
        text->after_return = code == '\r';
        if (code == 0) {
            text_fail(text, text->line, "this is not text; unpack it first, unless it is gzip");
            return END;
        }
        if (!ends_crlf)
            return code == '\r' ? '\n' : code;
    }
}

// Wide text begins with a byte-order mark or with ASCII, so its zero bytes give it away.
static void detect_encoding(struct text *text)
{
    const uint8_t *first = text->buffer;
    text->unit = 1;
    if (!refill(text) || text->end < 2)
        return;
    if (text->end >= 4 && ((!first[0] && !first[1]) || (!first[2] && !first[3])))
        text->unit = 4;
    else if (!first[0] || !first[1] || (first[0] >= 0xfe && first[1] >= 0xfe))
        text->unit = 2;
    text->big_endian = first[0] == 0 || first[0] == 0xfe;
}

void text_open(struct text *text, int descriptor)
{
    text->file = gzdopen(descriptor, "rb");
    if (text->file) {
        detect_encoding(text);
    } else {
        text_fail(text, 0, "%s", strerror(errno));
        close(descriptor);
    }
}

void text_close(struct text *text)
{
    if (text->file)
        gzclose(text->file);
}

static bool separates(struct text *text, int code)
{
    switch (code) {
    case '(':
    case '[':
    case '{':
    case '<':
        text->open_brackets++;
        return true;
    case ')':
    case ']':
    case '}':
    case '>':
        text->open_brackets--;
        return true;
    case ',':
    case ';':
    case '"':
    case '\'':
    case '#':
    case NO_BREAK_SPACE:
    case BYTE_ORDER_MARK:
        return true;
    default:
        return code <= ' ' || (code >= 0x2000 && code <= 0x200b) || code == 0x202f;
    }
}

// Valgrind begins its own lines with "==" or "--".
static bool starts_comment(const struct text *text, const char *word)
{
    if (word[0] == '/')
        return word[1] == '/';
    return text->count == 0 && (word[0] == '=' || word[0] == '-') && word[1] == word[0];
}

// A spreadsheet's #N/A is no comment: it stands where a reference should have been.
static int skip_comment(struct text *text, int code)
{
    static const char *const errors[] = {"#N/A",  "#DIV/0!", "#NAME?", "#NULL!",
                                         "#NUM!", "#REF!",   "#VALUE!"};
    char start[8] = "";
    for (size_t length = 0; code != '\n' && code != END; code = next_character(text)) {
        if (length < sizeof(start) - 1)
            start[length++] = (char)code;
    }
    for (size_t i = 0; i < sizeof(errors) / sizeof(errors[0]); i++) {
        if (strncmp(start, errors[i], strlen(errors[i])) == 0)
            text_fail(text, text->line, "%s is a spreadsheet's error; mend that cell", errors[i]);
    }
    return code;
}

// Adds the next word, unless it is empty. Returns the character that ended it.
static int read_word(struct text *text)
{
    struct word *word = &text->words[text->count];
    int code = next_character(text);
    for (word->length = 0; !separates(text, code); code = next_character(text)) {
        if (word->length == TEXT_WORD_MAX) {
            text_fail(text, text->line, "a word of more than %d characters; separate the pages",
                      TEXT_WORD_MAX);
            return END;
        }
        word->text[word->length++] = (char)(code < 0x7f ? code : '?');
    }
    word->text[word->length] = '\0';

    bool comment = starts_comment(text, word->text);
    if (word->length > 0 && !comment)
        text->count++;
    return comment || code == '#' ? skip_comment(text, code) : code;
}

bool text_read_line(struct text *text)
{
    for (int last = 0; last != END && !text->error[0];) {
        text->line += !text->continues;
        text->count = 0;
        do {
            last = read_word(text);
            text->continues = last != '\n' && last != END;
        } while (text->continues && text->count < TEXT_WORDS_MAX);

        // Some well-known traces mark their phases with a lone "*".
        bool marker = text->count == 1 && strcmp(text->words[0].text, "*") == 0;
        if (text->count > 0 && !marker)
            return !text->error[0];
    }
    return false;
}
