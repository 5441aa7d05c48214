#!/bin/sh
# Process 1 of the Linux that Sweephand is measured against. It runs the lines that the host types.
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t cgroup2 cgroup2 /sys/fs/cgroup
echo +memory >/sys/fs/cgroup/cgroup.subtree_control
stty -echo
for module in /modules/*; do insmod "$module"; done

# The disks are found in the background, and named in whatever order they answer.
disk_on() {
    until ls /sys/devices/pci*/*/"$1"/host*/target*/*/block 2>/dev/null; do sleep 0.1; done
}
input=$(disk_on ata1)
swap=$(disk_on ata2)
until [ -b "/dev/$input" ] && [ -b "/dev/$swap" ]; do sleep 0.1; done
export INPUT="/dev/$input"

count_requests() {
    awk -v label="$1" '{ pages += $3 / 8; reads += $1; written += $7 / 8; writes += $5 }
        END { printf "%s %d %d %d %d\n", label, pages, reads, written, writes }' \
        "/sys/block/$input/stat" "/sys/block/$swap/stat"
}

# measure BYTES PAGE_CLUSTER MGLRU COMMAND: in a new cgroup, with empty swap and a cold cache.
measure() {
    echo "$2" >/proc/sys/vm/page-cluster &&
        echo "$3" >/sys/kernel/mm/lru_gen/enabled &&
        echo 3 >/proc/sys/vm/drop_caches &&
        swapon "/dev/$swap" &&
        mkdir /sys/fs/cgroup/job &&
        echo "$1" >/sys/fs/cgroup/job/memory.max || return
    count_requests before
    sh -c "echo 0 >/sys/fs/cgroup/job/cgroup.procs && $4" </dev/null
    count_requests after
    rmdir /sys/fs/cgroup/job
    swapoff "/dev/$swap"
}

while echo "@ready" && read -r line; do eval "$line"; done
