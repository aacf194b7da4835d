#!/bin/sh
# Gather the initramfs: busybox, our boot scripts, and the modules that reach the disks.
set -eu

cp -r /srv/boot /mnt/files
cd /mnt/files
mkdir bin
cp /srv/root/usr/bin/busybox bin
modprobe --dirname /srv/kernel --set-version "$(ls /srv/kernel/lib/modules)" --show-depends --all \
    virtio_pci virtio_blk crc32c_generic ext4 | awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
    while read -r module; do
        cp "$module" .
        basename "$module" >>modules
    done
find . | busybox cpio -o -H newc >../initramfs
