#!/bin/sh
# Unpack a small Debian 13 for the architecture $2 into $1/root. None of its programs can run here,
# so it takes its accounts from the tree in $3, and busybox stands in for the usual tools.
set -eu

mmdebstrap --variant=extract --architectures="$2" \
    --include=base-files,bash,dash,busybox-static,coreutils,util-linux,libc-bin,kmod,udev,v4l-utils,python3,strace \
    trixie "$1/root"
cd "$1/root"
rm -rf usr/share/doc usr/share/locale usr/share/man var/cache var/lib/apt
mkdir -p dev proc sys run srv tmp root usr/local usr/lib/modules etc/systemd/system
cp "$3/etc/passwd" "$3/etc/group" etc
for tool in awk cmp diff dmesg find grep hexdump ip less mount ps sed tar umount vi which xargs; do
    [ -e "usr/bin/$tool" ] || ln -s busybox "usr/bin/$tool"
done
