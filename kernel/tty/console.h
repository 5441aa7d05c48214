// The console: the three standard streams of the `sweephand` command. Those that are terminals on
// the host share one terminal here; the others carry bytes unchanged.
#pragma once

#include "kernel/file/file.h"

bool console_is_terminal(int stream);
// Opens /dev/tty, or one of the streams.
int console_open(struct file *file);

// Sends kernel memory to the stream if it is 1 or 2, and otherwise to wherever the terminal shows.
// Never sleeps.
void console_send(int stream, const char *bytes, size_t size);
// The same for a write. `add_returns` puts a carriage return before each newline.
int console_write(int stream, struct io *io, bool add_returns);
