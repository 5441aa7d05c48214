// One line of each form of trace.
#include "tools/sim/forms.h"

#include <ctype.h>
#include <inttypes.h>

#include "tools/sim/words.h"

#define DEFAULT_PAGE_SIZE 4096

#define FAIL(trace, ...) text_fail(&(trace)->text, (trace)->text.line, __VA_ARGS__)

static bool add(struct trace *trace, uint64_t page, bool write)
{
    trace->ready[trace->count++] = (struct reference){page, write};
    return true;
}

static uint64_t page_of(const struct trace *trace, uint64_t address)
{
    return trace->options.page_size ? address / trace->options.page_size
                                    : address / DEFAULT_PAGE_SIZE;
}

static bool add_page(struct trace *trace, const struct word *word, bool write)
{
    bool detecting = trace->options.format == FORMAT_DETECT;
    struct number number, as_hex;
    bool valid = word_number(word, 10, &number);
    bool padded = word->length > 2 && word->text[0] == '0';
    if (detecting && (!valid || padded) && word_number(word, 16, &as_hex) && !as_hex.too_large)
        return FAIL(trace, "'%s' may be a page or an address; give --format pages, hex or decimal",
                    word->text);
    if (!valid)
        return FAIL(trace,
                    "'%.40s' is not a page, which is a whole number or one letter; "
                    "a comment starts with #",
                    word->text);
    if (number.too_large || number.value > INT64_MAX)
        return FAIL(trace, "page '%.40s' is too large; the limit is 2^63 - 1", word->text);
    if (trace->letters)
        return FAIL(trace, "the number %.40s among letters; name all pages in one way", word->text);
    trace->numbers = true;
    return add(trace, number.value, write);
}

static bool add_letter(struct trace *trace, const struct word *word, bool write)
{
    char letter = word->text[0];
    if (trace->numbers && word_is_one_of(word, "rw"))
        return FAIL(trace, "'%c' among numbers; write a mode as in 3%c, or give --format pages",
                    letter, letter);
    if (trace->numbers)
        return FAIL(trace, "the letter '%c' among numbers; name all pages in one way", letter);
    int page = tolower(letter) - 'a';
    if (!trace->spelling[page])
        trace->spelling[page] = letter;
    trace->both_cases |= trace->spelling[page] != letter;
    trace->letters = true;
    return add(trace, page, write);
}

static bool add_address(struct trace *trace, const struct word *word, bool write)
{
    if (trace->options.format == FORMAT_PAGES)
        return add_page(trace, word, write);
    bool decimal = trace->options.format == FORMAT_DECIMAL;
    struct number address;
    if (!word_number(word, decimal ? 10 : 16, &address))
        return FAIL(trace, "'%.40s' is not a %s address", word->text,
                    decimal ? "decimal" : "hexadecimal");
    if (address.too_large)
        return FAIL(trace, "address '%.40s' does not fit in 64 bits", word->text);
    trace->surely_hex |= address.marked_hex && word->length > 1;
    trace->surely_hex |= address.digits >= 8 && word->text[0] == '0';
    trace->short_addresses |= address.digits < 8;
    return add(trace, page_of(trace, address.value), write);
}

static bool read_list(struct trace *trace)
{
    enum trace_format format = trace->options.format;
    bool addresses = format == FORMAT_HEX || format == FORMAT_DECIMAL;
    for (uint32_t i = 0; i < trace->text.count; i++) {
        struct word *word = &trace->text.words[i];
        if (trace->mode_may_follow && word_is_one_of(word, "rw")) {
            trace->ready[trace->count - 1].write = word_is_one_of(word, "w");
            trace->mode_may_follow = false;
            continue;
        }
        uint32_t length = word->length;
        bool write = word_strip_mode(word);
        bool (*add_word)(struct trace *, const struct word *, bool) = add_address;
        if (!addresses)
            add_word = word_is_letter(word) ? add_letter : add_page;
        if (!add_word(trace, word, write))
            return false;
        trace->mode_may_follow =
            format != FORMAT_DETECT && !trace->letters && word->length == length;
    }
    trace->mode_may_follow &= trace->text.continues;
    return true;
}

static bool read_recorded(struct trace *trace)
{
    const struct word *words = trace->text.words;
    struct number space, address;
    if (trace->text.count != 3 || !word_number(&words[0], 10, &space) ||
        !word_number(&words[1], 16, &address) || !word_is_one_of(&words[2], "rw"))
        return FAIL(trace, "expected an address space, a hexadecimal address, and R or W");
    if (space.too_large || address.too_large || (space.value | address.value) > UINT32_MAX)
        return FAIL(trace, "an address and its address space must each fit in 32 bits");
    return add(trace, space.value << 32 | page_of(trace, address.value),
               word_is_one_of(&words[2], "w"));
}

bool form_is_address_first(const struct text *text)
{
    return text->count == 2 && word_is_one_of(&text->words[1], "rw");
}

// Load, store, instruction fetch, modify, read or write. A third word is a size or a count.
bool form_is_mode_first(const struct text *text)
{
    struct number ignored;
    return (text->count == 2 || (text->count == 3 && word_number(&text->words[2], 10, &ignored))) &&
           word_is_one_of(&text->words[0], "lsimrw");
}

bool form_read_line(struct trace *trace)
{
    const struct word *words = trace->text.words;
    switch (trace->form) {
    case FORM_ADDRESS_FIRST:
        if (!form_is_address_first(&trace->text))
            return FAIL(trace, "expected an address and then R or W, as on line %" PRIu64,
                        trace->first_line);
        return add_address(trace, &words[0], word_is_one_of(&words[1], "w"));
    case FORM_MODE_FIRST:
        if (!form_is_mode_first(&trace->text))
            return FAIL(trace,
                        "expected one of l s I M R W and then an address, as on line %" PRIu64,
                        trace->first_line);
        return add_address(trace, &words[1], word_is_one_of(&words[0], "smw"));
    case FORM_RECORDED:
        return read_recorded(trace);
    default:
        return read_list(trace);
    }
}
