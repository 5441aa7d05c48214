// From the boot loader to the first thread. Nothing here may sleep; init.c does the rest.
#include "drivers/acpi.h"
#include "drivers/disk.h"
#include "drivers/fw_cfg.h"
#include "drivers/link.h"
#include "drivers/pic.h"
#include "drivers/pit.h"
#include "drivers/repeatable.h"
#include "drivers/screen.h"
#include "kernel/base/cpu/clock.h"
#include "kernel/base/cpu/layout.h"
#include "kernel/base/cpu/trap.h"
#include "kernel/base/lib/format.h"
#include "kernel/base/lib/string.h"
#include "kernel/base/sched/process.h"
#include "kernel/base/sched/sched.h"
#include "kernel/init.h"
#include "kernel/options.h"
#include "kernel/procfs/procfs.h"
#include "kernel/syscall/sys_time.h"
#include "kernel/syscall/syscall.h"
#include "mm/public/heap.h"
#include "mm/public/pager.h"
#include "mm/public/tunables.h"

_Noreturn void kernel_main(uint32_t magic, uint32_t info_address);

static char command_line[1024];

static void timer_interrupt(void)
{
    sched_tick();
    alarm_tick();
    load_average_tick();
    disk_tick();
    pager_tick();
}

static bool wait_without_halting(void)
{
    return repeatable ? repeatable_skip_idle_time() : disk_poll();
}

static const char *command_line_of(const struct multiboot_info *info)
{
    if (!(info->flags & MULTIBOOT_HAS_COMMAND_LINE))
        return "";
    bool from_qemu = (info->flags & MULTIBOOT_HAS_LOADER_NAME) &&
                     strcmp(kernel_address(info->loader_name), "qemu") == 0;
    return options_after_path(kernel_address(info->command_line), from_qemu);
}

static void read_loader_information(uint32_t magic, const struct multiboot_info *info)
{
    if (magic != MULTIBOOT_LOADER_MAGIC)
        fatal("not started by a multiboot loader; use GRUB, or QEMU's -kernel");
    const char *text = command_line_of(info);
    if (format(command_line, sizeof command_line, "%s", text) < strlen(text))
        fatal("the kernel's command line is longer than %u bytes", sizeof command_line - 1);
}

// The loader's come first, then those of the `sweephand` command.
static char *gather_options(void)
{
    size_t more = fw_cfg_open("opt/sweephand/options");
    char *text = wired_alloc(sizeof command_line + 1 + more);
    if (!text)
        fatal("too little memory for the boot options; shorten the arguments");
    fw_cfg_read(text + format(text, sizeof command_line + 1, "%s ", command_line), more);
    return text;
}

void kernel_main(uint32_t magic, uint32_t info_address)
{
    serial_init();
    vga_init();
    segments_init();
    trap_init();
    acpi_init();
    fpu_init();
    clock_init();
    pic_init();

    read_loader_information(magic, kernel_address(info_address));
    pager_init(kernel_address(info_address));

    link_init(init_receive);
    disk_init();
    syscall_init();
    pit_set_rate(tunables.timer_hz);
    pic_attach(PIT_IRQ, timer_interrupt);
    init_start(gather_options(), timer_interrupt);
    sched_idle(wait_without_halting);
}
