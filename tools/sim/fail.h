// The simulator's way out: one line on standard error, and exit status 1.
#pragma once

#include <stddef.h>

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
// Zeroed memory, and a block made larger. Neither returns null.
void *allocate(size_t count, size_t size);
void *reallocate(void *block, size_t count, size_t size);
