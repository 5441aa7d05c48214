#include "mm/page.h"

#include "kernel/proc/sched.h"
#include "kernel/report/counters.h"
#include "mm/audit.h"
#include "mm/evict.h"
#include "mm/pageout.h"
#include "mm/pool.h"
#include "mm/rmap.h"
#include "mm/swap.h"

struct frame *page_find(struct store *store, uint32_t index)
{
    struct frame *frame = store_lookup(store, index);
    if (!frame)
        return NULL;
    if (frame->state == FRAME_FREE) {
        frame_rescue(frame);
        pageout_notice();
    }
    frame->pins++;
    return frame;
}

void page_unpin(struct frame *frame)
{
    ASSERT(frame->pins > 0);
    frame->pins--;
    page_settle(frame);
}

static void read_ended(struct frame *frame, bool failed)
{
    frame->failed = failed;
    if (failed)
        store_unname(frame); // so that the next to ask tries the disk again
    else
        audit_read(frame);
}

static void write_ended(struct frame *frame, bool failed)
{
    if (!failed)
        audit_written(frame);
    else if (frame->store == &swap_store)
        swap_retire(frame);
    else
        frame->store->write_error = -EIO; // its block is the only place that it can go
}

static void transfer_ended(struct transfer *transfer, bool failed)
{
    struct frame *frame = container_of(transfer, struct frame, transfer);
    frame->io = IO_NONE;
    if (transfer->kind == TRANSFER_WRITE)
        write_ended(frame, failed);
    else
        read_ended(frame, failed);

    if (frame->pins)
        wakeup(frame);
    if (frame->evictor)
        evict_after_write(frame);
    else
        page_settle(frame);
}

static void queue_transfer(struct frame *frame, enum transfer_kind kind)
{
    ASSERT(frame->io == IO_NONE);
    frame->io = kind == TRANSFER_WRITE ? IO_WRITING : IO_READING;
    frame->transfer.kind = kind;
    frame->transfer.physical = physical_address(frame_data(frame));
    frame->transfer.done = transfer_ended;
    disk_queue(frame->store->disk, &frame->transfer);
}

void page_read(struct frame *frame, struct store *store, uint32_t index, uint32_t block,
               enum transfer_kind kind)
{
    store_name(frame, store, index, block);
    if (store_is_hole(store, block)) {
        page_fill(frame_data(frame), 0);
        return;
    }
    *(store == &swap_store ? &counters.swap_ins : &counters.file_ins) += 1;
    queue_transfer(frame, kind);
}

bool page_wait(struct frame *frame)
{
    ASSERT(frame->pins > 0);
    while (frame->io == IO_READING)
        sleep_on(frame);
    return !frame->failed;
}

STAGE void page_write(struct frame *frame)
{
    // Before the write, not after: a store that the disk may have missed must leave its mark.
    frame_clear_dirty(frame);
    frame->written = true;
    *(frame->store == &swap_store ? &counters.swap_outs : &counters.file_outs) += 1;
    queue_transfer(frame, TRANSFER_WRITE);
}

bool page_claim(struct frame *frame, struct pool *pool)
{
    counters.prefetch_used += frame->prefetched;
    frame->prefetched = false;
    if (!page_is_unclaimed(frame))
        return false;
    frame->accessed = frame->unclaimed = false;
    pool_join(pool, frame, pool_page_identity(frame));
    return true;
}

void page_settle(struct frame *frame)
{
    if (frame->mappings || frame->pins || frame->io != IO_NONE)
        return;
    if (frame_is_anonymous(frame) && !swap_slot_is_shared(frame)) { // nobody can ask for it again
        store_unname(frame);
        pool_leave(frame, LEAVE_RELEASED);
        frame_free(frame);
    } else if (frame->state == FRAME_PAGE && !frame->pool) {
        frame->unclaimed = true;
        frame->accessed = true; // one lap's grace in which to be wanted
        pool_join(global_pool, frame, POLICY_NO_PAGE);
    }
}
