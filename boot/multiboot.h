// What a multiboot loader tells the kernel. All addresses are physical.
#pragma once

#include <stdint.h>

#define MULTIBOOT_LOADER_MAGIC     0x2BADB002
#define MULTIBOOT_HAS_MEMORY_SIZES (1U << 0)
#define MULTIBOOT_HAS_COMMAND_LINE (1U << 2)
#define MULTIBOOT_HAS_MEMORY_MAP   (1U << 6)
#define MULTIBOOT_HAS_LOADER_NAME  (1U << 9)
#define MULTIBOOT_USABLE_RAM       1

struct multiboot_info {
    uint32_t flags;
    uint32_t lower_kb, upper_kb; // RAM from 0, and from 1 MiB
    uint32_t boot_device;
    uint32_t command_line;
    uint32_t module_count, modules;
    uint32_t symbols[4];
    uint32_t map_length, map;
    uint32_t drives_length, drives;
    uint32_t bios_table;
    uint32_t loader_name;
};

struct multiboot_range {
    uint32_t size; // of the rest of this entry
    uint64_t start, length;
    uint32_t type;
} __attribute__((packed));
