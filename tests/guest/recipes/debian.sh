#!/bin/sh
# Install Debian 13 into $1/root. It is both the guest's system and the place where its parts build.
set -eu

packages="
    linux-image-amd64 linux-headers-amd64 linux-source-6.12 make libc6-dev xz-utils busybox-static
    systemd systemd-sysv dbus udev kmod util-linux procps iproute2
    v4l-utils libcamera-tools libcamera-ipa python3 socat curl strace
"

# INITRD=No skips Debian's initramfs: ours is a hundredth of its size.
INITRD=No mmdebstrap --variant=apt --architectures=amd64 --include="$(echo $packages)" \
    --dpkgopt='path-exclude=/usr/share/doc/*' \
    --dpkgopt='path-exclude=/usr/share/locale/*' \
    --dpkgopt='path-exclude=/usr/share/man/*' \
    --dpkgopt=force-unsafe-io \
    trixie "$1/root"
