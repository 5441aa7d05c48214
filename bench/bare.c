// A kernel that does nothing but ask the swap disk for data, one request at a time, polling for
// each. What a request costs here is the floor under any pager on the same emulator.
//
// Its command line ends in "=REQUESTS PAGES r|w". It writes a line to COM1 before the first request
// and another after the last, and the host times the gap.
#include <stdint.h>

#define COM1        0x3f8
#define ATA         0x170 // the secondary channel
#define ATA_CONTROL 0x376
#define PCI_ADDRESS 0xcf8
#define PCI_DATA    0xcfc
#define PCI_IDE     0x80000900U // bus 0, device 1, function 1
#define DISK_PAGES  8192U
#define MAX_PAGES   16

enum { ATA_COUNT = 2, ATA_LBA = 3, ATA_DRIVE = 6, ATA_COMMAND = 7 };
enum { DMA_COMMAND = 0, DMA_STATUS = 2, DMA_TABLE = 4 };
enum { DMA_START = 1, DMA_TO_MEMORY = 8, DMA_ACTIVE = 1, DMA_ERROR = 2, DMA_INTERRUPT = 4 };
enum { READ_DMA = 0xc8, WRITE_DMA = 0xca };

__asm__(".section .text.startup\n"
        ".long 0x1badb002, 0, -0x1badb002\n" // the multiboot header
        ".globl _start\n"
        "_start: mov $0x80000, %esp\n"
        "push 16(%ebx)\n" // the command line
        "call bare_main\n"
        ".text");

static uint8_t buffer[MAX_PAGES * 4096] __attribute__((aligned(65536)));
static volatile uint32_t table[2];
static uint16_t dma;

static void out8(uint16_t port, uint8_t value)
{
    __asm__ volatile("outb %0, %1" : : "a"(value), "Nd"(port));
}

static void out32(uint16_t port, uint32_t value)
{
    __asm__ volatile("outl %0, %1" : : "a"(value), "Nd"(port));
}

static uint8_t in8(uint16_t port)
{
    uint8_t value;
    __asm__ volatile("inb %1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static uint32_t in32(uint16_t port)
{
    uint32_t value;
    __asm__ volatile("inl %1, %0" : "=a"(value) : "Nd"(port));
    return value;
}

static void say(const char *text)
{
    while (*text)
        out8(COM1, *text++);
}

static uint32_t next_number(const char **text)
{
    uint32_t number = 0;
    for (; **text != ' '; ++*text)
        number = number * 10 + (**text - '0');
    ++*text;
    return number;
}

static uint8_t request(uint32_t page, uint32_t pages, int write)
{
    out32(dma + DMA_TABLE, (uint32_t)table);
    out8(dma + DMA_STATUS, DMA_INTERRUPT | DMA_ERROR);
    out8(ATA + ATA_COUNT, pages * 8);
    for (int byte = 0; byte < 3; byte++)
        out8(ATA + ATA_LBA + byte, page * 8 >> 8 * byte);
    out8(ATA + ATA_COMMAND, write ? WRITE_DMA : READ_DMA);
    out8(dma + DMA_COMMAND, write ? DMA_START : DMA_START | DMA_TO_MEMORY);

    // Each look at a port takes the lock that QEMU needs to finish the request, so look seldom.
    uint8_t status;
    do {
        for (volatile int spin = 0; spin < 200; spin++) {
        }
        status = in8(dma + DMA_STATUS);
    } while (status & DMA_ACTIVE);
    out8(dma + DMA_COMMAND, 0);
    return (status & DMA_ERROR) | (in8(ATA + ATA_COMMAND) & 1);
}

void bare_main(const char *arguments);
void bare_main(const char *arguments)
{
    while (*arguments++ != '=') {
    }
    uint32_t requests = next_number(&arguments), pages = next_number(&arguments);
    out32(PCI_ADDRESS, PCI_IDE + 0x04);
    out32(PCI_DATA, 0x5); // ports and bus mastering
    out32(PCI_ADDRESS, PCI_IDE + 0x20);
    dma = (in32(PCI_DATA) & ~3U) + 8;
    out8(ATA_CONTROL, 0);
    out8(ATA + ATA_DRIVE, 0xe0);
    table[0] = (uint32_t)buffer;
    table[1] = 0x80000000U | (pages * 4096 & 0xffff);

    uint8_t failed = 0;
    say("start\n");
    for (uint32_t i = 0; i < requests; i++)
        failed |= request(i * 2654435761U % (DISK_PAGES - MAX_PAGES), pages, *arguments == 'w');
    say(failed ? "failed\n" : "done\n");
    for (;;)
        __asm__ volatile("hlt");
}
