// Checking mode (`--set check=1`): the pager's invariants, tested as it runs. A broken one is a
// panic that names it and the page.
#pragma once

#include "mm/frame.h"

// Follows the tunable. May sleep. False if there is no memory for the tables.
bool audit_configure(void);
// How many wired blocks those tables are.
uint32_t audit_live_blocks(void);

// Page tables, reverse map, pools, page cache and swap counts, each against the others.
void audit_everything(void);
void audit_now_and_then(void);

// In audit_contents.c: poison in frames that should be unused, and checksums across swap.
bool audit_contents_configure(void);
void audit_freed(struct frame *frame);
void audit_reused(struct frame *frame);
void audit_written(const struct frame *frame);
void audit_read(const struct frame *frame);
void audit_evicted(const struct frame *frame);

_Noreturn void audit_fail(const struct frame *frame, const char *invariant);
