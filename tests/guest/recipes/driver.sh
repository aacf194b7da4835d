#!/bin/sh
# Compile the test driver in /srv/driver, and make a disk of it and the other modules.
set -eu

release=$(ls /lib/modules)
cp -r /srv/kernel/lib /srv/driver /tmp
make -j"$(nproc)" -C "/lib/modules/$release/build" M=/tmp/driver \
    CONFIG_DEBUG_INFO_BTF_MODULES= modules
objcopy --strip-debug /tmp/driver/mediad_test.ko "/tmp/lib/modules/$release/mediad_test.ko"
depmod --basedir /tmp "$release"
mv /tmp/lib/modules /mnt/files
