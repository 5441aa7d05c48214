// The one process that is not forked from another.
#pragma once

#include "kernel/options.h"

struct process;

// Once woken it runs the program in `options`, or a shell, or exits as a shell would if it cannot.
struct process *first_program_create(const struct options *options);
