// The text of the files in /proc, in Linux's formats.
#pragma once

#include "kernel/file/file.h"

#define NS_PER_TICK 10000000 // /proc counts time in hundredths of a second
#define KB_PER_PAGE (PAGE_SIZE / 1024)

// What does not fit is dropped, which leaves it full; the reader then tries a larger one.
struct text {
    size_t size, length;
    char bytes[];
};

static inline bool text_full(const struct text *text)
{
    return text->length + 1 >= text->size;
}

void text_add(struct text *text, const char *pattern, ...) PRINTF_LIKE(2);

struct process;

void show_meminfo(struct text *text);
void show_vmstat(struct text *text);
void show_stat(struct text *text);
void show_uptime(struct text *text);
void show_loadavg(struct text *text);
void show_mounts(struct text *text);

void show_process_stat(struct text *text, const struct process *process);
void show_process_statm(struct text *text, const struct process *process);
void show_process_status(struct text *text, const struct process *process);
void show_process_cmdline(struct text *text, const struct process *process);
void show_process_comm(struct text *text, const struct process *process);
// The only one that sleeps.
void show_process_maps(struct text *text, const struct process *process);

// Adds the contents of a regular file. -ESRCH if its process has gone.
int proc_show(const struct node *node, struct text *text);
// Null unless the node is in /proc/sys/vm.
const char *proc_tunable(const struct node *node);
int proc_open(struct file *file);
