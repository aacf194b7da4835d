#!/bin/sh
# Make the modules in /mnt/lib/modules/$1 ready to load. $2 is the prefix of the compiler's tools.
set -eu

export PATH="$PATH:/srv/compiler/usr/bin" LD_LIBRARY_PATH=/srv/compiler/usr/lib/x86_64-linux-gnu
# Checking signatures and type information is most of the time that a module takes to load.
# Symbol versions go too, since a module that was compiled alone lacks some.
for module in "/mnt/lib/modules/$1"/*.ko; do
    "$2-objcopy" --strip-debug --remove-section=.BTF --remove-section='__version*' "$module"
done
depmod --basedir /mnt "$1"
