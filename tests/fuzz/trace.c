// Any bytes at all must give references or one line of complaint. The first byte picks the options.
//
// Sources: tools/sim/text.c tools/sim/words.c tools/sim/forms.c tools/sim/trace.c
// Libraries: -lz
#define _GNU_SOURCE // NOLINT: for memfd_create
#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "mm/policy/policy.h"
#include "tools/sim/trace.h"

static void expect_one_line(const char *message)
{
    assert(message[0] && !strchr(message, '\n'));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    static const uint64_t page_sizes[] = {0, 2, 100, 8192};
    struct trace_options options = {
        .format = data[0] & 3,
        .page_size = page_sizes[data[0] >> 2 & 3],
        .may_have_title = data[0] >> 4 & 1,
        .remark = expect_one_line,
    };
    int descriptor = memfd_create("trace", 0);
    ssize_t written = pwrite(descriptor, data + 1, size - 1, 0);
    assert(written == (ssize_t)size - 1);

    struct trace *trace = trace_open(descriptor, options);
    bool any = false;
    for (struct reference reference; trace_read(trace, &reference, 1) == 1; any = true) {
        char label[TRACE_LABEL_MAX];
        trace_label(trace, reference.page, label);
        assert(label[0] && !strchr(label, ' ') && reference.page != POLICY_NO_PAGE);
    }
    if (trace_error(trace))
        expect_one_line(trace_error(trace));
    else
        assert(any);
    trace_close(trace);
    return 0;
}
