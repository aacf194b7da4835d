#!/bin/sh
# Compile the module $2 in the folder $1 of /srv/source. The other arguments are CONFIG_NAME=y or m.
set -eu

folder=/tmp/source/$1 name=$2
shift 2
export PATH="$PATH:/srv/compiler/usr/bin" LD_LIBRARY_PATH=/srv/compiler/usr/lib/x86_64-linux-gnu
cp -rs /srv/source /tmp
cd "$folder"
[ -e Makefile ] || echo "obj-m += $name.o" >Makefile

# The one change to the kernel's source: a switch for the streams API.
if [ "$name" = videodev ]; then
    sed -i '$a module_param_named(streams_api, v4l2_subdev_enable_streams_api, bool, 0644);' \
        v4l2-subdev.c
fi

# Each module is built alone, so what it needs of another that Debian lacks is found at loading.
defines=$(printf '%s\n' "$@" | sed -n 's/\(.*\)=y$/-D\1=1/p; s/\(.*\)=m$/-D\1_MODULE=1/p' | xargs)
make -s -j"$(nproc)" -C "$(dirname /srv/kernel/usr/src/*/.config)" M="$folder" "$@" \
    KCFLAGS="-g0 -I$folder $defines" KBUILD_MODPOST_WARN=1 CONFIG_DEBUG_INFO_BTF_MODULES= "$name.ko"
cp "$name.ko" /mnt
