// See ext2_host.h.
#include "tests/unit/ext2_host.h"
#include "drivers/disk.h"
#include "kernel/cpu/clock.h"
#include "kernel/ext2/internal.h"
#include "kernel/lib/heap.h"
#include "kernel/proc/sched.h"
#include "mm/wired.h"

#include <assert.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define FRAMES 6

struct frame {
    struct list link; // in its store
    struct store *store;
    uint32_t index, block, pins;
    bool dirty, writable;
    _Alignas(8) uint8_t data[PAGE_SIZE];
};

struct host host;
struct disk root_disk;

static struct frame frames[FRAMES];
static struct list allocations = LIST_INIT(allocations);
static int lock_depth;
static jmp_buf *on_fatal;

void log_line(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(host.message, sizeof host.message, pattern, arguments);
    va_end(arguments);
    host.log_lines++;
}

void fatal(const char *pattern, ...)
{
    va_list arguments;
    va_start(arguments, pattern);
    vsnprintf(host.message, sizeof host.message, pattern, arguments);
    va_end(arguments);
    assert(on_fatal);
    longjmp(*on_fatal, 1);
}

void *wired_alloc(size_t size)
{
    struct list *link = calloc(1, sizeof *link + size);
    assert(link);
    list_append(&allocations, link);
    host.allocations++;
    return link + 1;
}

void wired_free(void *block)
{
    if (!block)
        return;
    struct list *link = (struct list *)block - 1;
    list_remove(link);
    free(link);
    host.allocations--;
}

void *heap_alloc(size_t size)
{
    return wired_alloc(size);
}

void heap_free(void *object)
{
    wired_free(object);
}

uint64_t clock_wall(void)
{
    return time(NULL) * NS_PER_SECOND;
}

// There is one process, so nobody waits.

void ext2_lock(void)
{
    lock_depth++;
}

void ext2_unlock(void)
{
    assert(lock_depth > 0);
    lock_depth--;
}

void mutex_lock(struct mutex *mutex)
{
    assert(!lock_depth); // a holder of this lock may fault, and so want the other
    mutex->depth++;
}

void mutex_unlock(struct mutex *mutex)
{
    mutex->depth--;
}

void sleep_on(const void *channel)
{
    (void)channel;
    abort();
}

void wakeup(const void *channel)
{
    (void)channel;
}

void sched_breathe(void)
{
}

// A null buffer is a bad one.
static size_t move(struct io *io, void *to, const void *from, size_t size)
{
    assert(!lock_depth);
    if (!io->at) {
        io->faulted = true;
        io->left = 0;
        return 0;
    }
    size = MIN(size, io->left);
    memcpy(to, from, size);
    io->at += size;
    io->left -= size;
    io->done += size;
    return size;
}

size_t io_put(struct io *io, const void *from, size_t size)
{
    return move(io, io->at, from, size);
}

size_t io_get(struct io *io, void *to, size_t size)
{
    return move(io, to, io->at, size);
}

bool io_continues(struct io *io)
{
    return io->left;
}

int disk_flush(struct disk *disk)
{
    (void)disk;
    return 0;
}

void store_init(struct store *store, const struct store_operations *operations, struct disk *disk,
                uint32_t id, uint64_t size)
{
    *store = (struct store){.operations = operations, .disk = disk, .id = id, .size = size};
    list_init(&store->frames);
}

static void write_back(struct frame *frame)
{
    if (!frame->dirty)
        return;
    frame->dirty = false;
    if (host.failing_block && frame->block == host.failing_block) {
        frame->store->write_error = -EIO;
    } else {
        memcpy(host.image + (size_t)frame->block * PAGE_SIZE, frame->data, PAGE_SIZE);
        host.writes++;
    }
}

static void forget(struct frame *frame)
{
    struct store *store = frame->store;
    list_remove(&frame->link);
    frame->store = NULL;
    frame->dirty = false;
    if (list_empty(&store->frames) && store->operations->emptied)
        store->operations->emptied(store);
}

static struct frame *take_frame(void)
{
    static uint32_t hand;
    while (frames[++hand % FRAMES].pins)
        continue;
    struct frame *frame = &frames[hand % FRAMES];
    if (frame->store) {
        write_back(frame);
        forget(frame);
    }
    return frame;
}

static struct frame *find_frame(struct store *store, uint32_t index)
{
    list_for_each (frame, &store->frames, struct frame, link)
        if (frame->index == index)
            return frame;
    return NULL;
}

static int fill(struct frame *frame, struct store *store, uint32_t index, enum cache_intent intent)
{
    uint32_t block = index;
    int error =
        store->operations->locate ? store->operations->locate(store, index, false, &block) : 0;
    if (error)
        return error;
    assert(block < root_disk.blocks);
    if (intent == CACHE_BLANK || (!block && store->operations->locate))
        memset(frame->data, 0, PAGE_SIZE);
    else
        memcpy(frame->data, host.image + (size_t)block * PAGE_SIZE, PAGE_SIZE);
    frame->store = store;
    frame->index = index;
    frame->block = block;
    list_append(&store->frames, &frame->link);
    return 0;
}

int cache_get(struct store *store, uint32_t index, enum cache_intent intent, struct frame **page)
{
    uint32_t pins = 0;
    for (int i = 0; i < FRAMES; i++)
        pins += frames[i].pins;
    assert(pins <= 1);

    struct frame *frame = find_frame(store, index);
    if (!frame)
        frame = take_frame();
    frame->pins++;
    int error = frame->store ? 0 : fill(frame, store, index, intent);
    if (!error && intent == CACHE_BLANK)
        memset(frame->data, 0, PAGE_SIZE);
    if (!error && intent != CACHE_READ && !frame->block && store->operations->locate) {
        uint32_t block;
        error = store->operations->locate(store, index, true, &block);
        frame->block = error ? 0 : block;
        frame->dirty = !error;
    }
    frame->writable = intent != CACHE_READ;
    if (error)
        frame->pins--;
    *page = frame;
    return error;
}

void *cache_data(const struct frame *page)
{
    assert(page->pins);
    return (void *)page->data;
}

void cache_put(struct frame *page, bool changed)
{
    assert(page->pins && (page->writable || !changed));
    page->pins--;
    page->dirty |= changed;
}

void cache_prefetch(struct store *store, struct stream *stream, uint32_t index)
{
    (void)store, (void)stream, (void)index;
}

// Mounting is its only user, before anything is dirty.
int cache_read(struct store *store, uint64_t offset, void *buffer, size_t size)
{
    assert(store == &volume.store && offset + size <= host.size);
    memcpy(buffer, host.image + offset, size);
    return (int)size;
}

void cache_discard(struct store *store, uint32_t first, uint32_t last)
{
    for (int i = 0; i < FRAMES; i++)
        if (frames[i].store == store && frames[i].index >= first && frames[i].index <= last)
            forget(&frames[i]);
}

int cache_sync(struct store *store)
{
    list_for_each (frame, &store->frames, struct frame, link)
        write_back(frame);
    int error = store->write_error;
    store->write_error = 0;
    return error;
}

int cache_sync_all(void)
{
    for (int i = 0; i < FRAMES; i++)
        write_back(&frames[i]);
    return 0;
}

void host_crash(void)
{
    memset(frames, 0, sizeof frames);
    for (struct list *link = allocations.next, *next; link != &allocations; link = next) {
        next = link->next;
        free(link);
    }
    list_init(&allocations);
    host.allocations = 0;
    lock_depth = 0;
}

bool host_mount(void)
{
    jmp_buf target;
    assert(!lock_depth);
    root_disk.blocks = host.size / PAGE_SIZE;
    host.writes = host.log_lines = host.failing_block = 0;
    on_fatal = &target;
    if (setjmp(target)) {
        on_fatal = NULL;
        host_crash();
        return false;
    }
    ext2_mount();
    on_fatal = NULL;
    return true;
}

bool host_command(const char *command)
{
    char path[] = "/tmp/sweephand-ext2-XXXXXX", line[1000];
    int file = mkstemp(path);
    assert(file >= 0);
    ssize_t moved = host.size ? write(file, host.image, host.size) : 0;
    assert(moved == (ssize_t)host.size);
    snprintf(line, sizeof line, "PATH=$PATH:/usr/sbin:/sbin image=%s; %s", path, command);
    bool succeeded = system(line) == 0; // NOLINT(cert-env33-c): running the real tools is the point

    host.size = lseek(file, 0, SEEK_END);
    free(host.image);
    host.image = malloc(host.size);
    moved = pread(file, host.image, host.size, 0);
    assert(moved == (ssize_t)host.size);
    close(file);
    unlink(path);
    return succeeded;
}

static int result_of(const struct io *io, int error)
{
    return io->done ? (int)io->done : io->faulted ? -EFAULT : error;
}

int host_read(struct inode *inode, uint64_t position, void *buffer, size_t size)
{
    struct io io = io_for_buffer(buffer, size);
    io.position = &position;
    return result_of(&io, ext2_read(inode, &io, NULL));
}

int host_write(struct inode *inode, uint64_t position, const void *buffer, size_t size)
{
    struct io io = io_for_buffer(buffer, size);
    io.position = &position;
    return result_of(&io, ext2_write(inode, &io, NULL, false));
}
