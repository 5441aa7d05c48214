// QEMU's firmware configuration files, which carry options past an unchanging GRUB image.
#pragma once

#include <stddef.h>

// Selects the file and returns its size, or 0 if there is none.
size_t fw_cfg_open(const char *name);
void fw_cfg_read(void *buffer, size_t size);
