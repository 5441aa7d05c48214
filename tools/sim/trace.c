// The first line of references fixes the form of a trace, and its end settles any doubt that is
// left.
#include "tools/sim/trace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/forms.h"
#include "tools/sim/words.h"

#define MOST_TITLES        2 // a title, and a row of column headings
#define RECORDED_PAGE_SIZE 4096

struct trace *trace_open(int descriptor, struct trace_options options)
{
    struct trace *trace = calloc(1, sizeof(*trace));
    if (trace) {
        trace->options = options;
        text_open(&trace->text, descriptor);
    }
    return trace;
}

void trace_close(struct trace *trace)
{
    text_close(&trace->text);
    free(trace);
}

const char *trace_error(const struct trace *trace)
{
    return trace->text.error[0] ? trace->text.error : NULL;
}

static bool holds_page_numbers(const struct trace *trace)
{
    return trace->options.format == FORMAT_PAGES ||
           (trace->options.format == FORMAT_DETECT && trace->form == FORM_LIST);
}

void trace_label(const struct trace *trace, uint64_t page, char label[TRACE_LABEL_MAX])
{
    if (trace->letters)
        snprintf(label, TRACE_LABEL_MAX, "%c", trace->spelling[page]);
    else if (trace->form == FORM_RECORDED)
        snprintf(label, TRACE_LABEL_MAX, "%" PRIu64 ":%" PRIx32, page >> 32, (uint32_t)page);
    else if (holds_page_numbers(trace) || trace->options.format == FORMAT_DECIMAL)
        snprintf(label, TRACE_LABEL_MAX, "%" PRIu64, page);
    else
        snprintf(label, TRACE_LABEL_MAX, "%" PRIx64, page);
}

static void begin_recorded(struct trace *trace)
{
    struct text *text = &trace->text;
    if (text->count != 2 || strcmp(text->words[1].text, "1") != 0)
        text_fail(text, text->line, "this is not version 1 of the trace format; update Sweephand");
    if (trace->options.format != FORMAT_DETECT)
        text_fail(text, text->line, "a recorded trace names its own format; leave out --format");
    if (trace->options.page_size % RECORDED_PAGE_SIZE != 0)
        text_fail(text, text->line, "4 KiB pages were recorded; --page-size must be a multiple");
    trace->form = FORM_RECORDED;
}

static void skip_title(struct trace *trace)
{
    char remark[128];
    snprintf(remark, sizeof(remark), "line %" PRIu64 ": skipped as a title: %.40s%s",
             trace->text.line, trace->text.words[0].text, trace->text.count > 1 ? " ..." : "");
    trace->options.remark(remark);
    trace->titles++;
    trace->columns = trace->text.count;
    trace->text.open_brackets = 0;
}

// Returns false if the line holds no references.
static bool choose_form(struct trace *trace)
{
    struct text *text = &trace->text;
    bool address_first = form_is_address_first(text);
    struct number number;
    if (strcmp(text->words[0].text, "sweephand-trace") == 0) {
        begin_recorded(trace);
        return false;
    }
    if (form_is_mode_first(text) && word_number(&text->words[1], 16, &number) &&
        !word_is_letter(&text->words[1])) {
        trace->form = FORM_MODE_FIRST;
    } else if (address_first && trace->options.format == FORMAT_DETECT &&
               !(word_is_letter(&text->words[0]) && !word_is_one_of(&text->words[0], "abcdef"))) {
        trace->form = FORM_ADDRESS_FIRST;
    } else if (!address_first && trace->options.may_have_title && trace->titles < MOST_TITLES &&
               words_are_title(text)) {
        skip_title(trace);
        return false;
    } else {
        trace->form = FORM_LIST;
    }
    if (trace->options.page_size && holds_page_numbers(trace))
        return text_fail(text, text->line,
                         "these are pages, which have no size; leave out --page-size, "
                         "or give --format hex or decimal if they are addresses");
    return true;
}

static void settle_doubts(struct trace *trace)
{
    struct text *text = &trace->text;
    if (text->open_brackets != 0)
        text_fail(text, trace->first_line, "the brackets do not match; is part of it missing?");
    if (!trace->first_line)
        text_fail(text, 0, "there are no references in it");
    if (trace->both_cases)
        trace->options.remark("a letter in upper and in lower case is taken as one page");
    if (trace->options.format != FORMAT_DETECT || trace->form == FORM_RECORDED || text->error[0])
        return;

    if (trace->form == FORM_LIST) {
        if (trace->columns > 1 && trace->lines > 2)
            text_fail(text, trace->first_line,
                      "this looks like a table of %" PRIu32 " columns; keep only the pages, "
                      "or give --format pages if all of them are",
                      trace->columns);
    } else if (!trace->surely_hex && trace->short_addresses) {
        text_fail(text, trace->first_line,
                  "these may be page numbers, hexadecimal addresses or decimal ones; "
                  "give --format pages, hex or decimal");
    } else if (!trace->surely_hex) {
        trace->options.remark("addresses are taken as hexadecimal; if not, give --format decimal");
    }
}

// Reads one more line into `ready`, keeping a reference that still waits for its mode.
static void read_line(struct trace *trace)
{
    if (trace->taken < trace->count)
        trace->ready[0] = trace->ready[trace->taken];
    trace->count -= trace->taken;
    trace->taken = 0;

    if (!text_read_line(&trace->text)) {
        trace->ended = true;
        trace->mode_may_follow = false;
        settle_doubts(trace);
    } else if (trace->form != FORM_UNKNOWN || choose_form(trace)) {
        if (trace->lines++ == 0)
            trace->first_line = trace->text.line;
        if (trace->text.count != trace->columns)
            trace->columns = 0;
        form_read_line(trace);
    }
}

size_t trace_read(struct trace *trace, struct reference *references, size_t most)
{
    size_t count = 0;
    while (count < most && !trace_error(trace)) {
        if (trace->taken + trace->mode_may_follow < trace->count)
            references[count++] = trace->ready[trace->taken++];
        else if (trace->ended)
            break;
        else
            read_line(trace);
    }
    return count;
}
