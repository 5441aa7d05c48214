// Messages between the kernel and the `sweephand` command. They travel over virtio-serial port 1,
// each a header and `length` bytes. Numbers are little-endian.
#pragma once

#include <stdint.h>

struct link_header {
    uint16_t type;
    uint16_t length;
};

#define LINK_MAX_INPUT 1024 // the longest payload that the host may send

enum link_type {
    // From the kernel.
    LINK_STDOUT = 1,
    LINK_STDERR = 2,
    LINK_WANT_INPUT = 3, // u32: answer with one LINK_STDIN of at most this many bytes
    LINK_EVENTS = 4,     // whole `struct event`s
    LINK_TRACE = 5,      // whole `struct trace_record`s
    LINK_COUNTER = 6,    // "name value", once for each counter, just before LINK_EXIT
    LINK_EXIT = 7,       // u32: the exit status for the command; the disks are written by now

    // From the host.
    LINK_STDIN = 64,       // empty at end of file; a terminal's keys come unasked
    LINK_SIGNAL = 65,      // u32: send this signal to the program's process group
    LINK_STOP = 66,        // kill every process and shut down in good order
    LINK_WINDOW_SIZE = 67, // u16 rows, u16 columns
    LINK_CLOSED = 68,      // u32: nobody reads this descriptor (1 or 2) any more
};

struct trace_record {
    uint32_t address; // of the page; bit 0 is set for a write
    uint32_t space;   // equal addresses in different address spaces are different pages
};
