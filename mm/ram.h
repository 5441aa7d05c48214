// From the firmware's memory map to the frame table.
#pragma once

#include "boot/multiboot.h"

// Keeps what it needs of the loader's information, which ram_init() may overwrite.
void ram_survey(const struct multiboot_info *info);
// Puts the frame table just after the kernel. Every other usable frame becomes spare.
void ram_init(void);
