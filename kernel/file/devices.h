// The nodes of /dev that the rest of the file layer must know.
#pragma once

#include "kernel/file/node.h"

// The host's standard input (0), output (1) or error (2).
struct node device_for_stream(int stream);
// The reverse; -1 for any other device.
int device_stream(const struct node *node);
bool device_is_zero(const struct node *node);
