#!/bin/sh
# Gather the few modules that the guest needs, adding what Debian leaves out:
# vimc, and a switch for the streams API.
set -eu

release=$(ls /lib/modules)
modules=/mnt/lib/modules/$release
mkdir -p "$modules"

# Debian's own modules, with all that they depend on.
media=$(find "/lib/modules/$release/kernel/drivers/media" -name 'v4l2-*' -o -name 'videobuf2-*' |
    sed -n 's|.*/\(.*\)\.ko\.xz|\1|p')
modprobe --set-version "$release" --show-depends --all \
    virtio_pci virtio_blk crc32c_generic ext4 9p 9pnet_virtio autofs4 vivid $media |
    awk '$1 == "insmod" { print $2 }' | sort -u |
    while read -r module; do
        xz --decompress --stdout "$module" >"$modules/$(basename "$module" .xz)"
    done
cp "/lib/modules/$release"/modules.builtin* "/lib/modules/$release/modules.order" "$modules"

cd /tmp
tar --extract --file /usr/src/linux-source-6.12.tar.xz --strip-components=3 \
    linux-source-6.12/drivers/media/test-drivers/vimc linux-source-6.12/drivers/media/v4l2-core
echo 'module_param_named(streams_api, v4l2_subdev_enable_streams_api, bool, 0644);' \
    >>v4l2-core/v4l2-subdev.c
sed -i '/^obj-/d' v4l2-core/Makefile
echo 'obj-m += videodev.o' >>v4l2-core/Makefile
echo 'obj-m += v4l2-core/ test-drivers/vimc/' >Kbuild
make -j"$(nproc)" -C "/lib/modules/$release/build" M=/tmp CONFIG_VIDEO_VIMC=m \
    CONFIG_DEBUG_INFO_BTF_MODULES= modules
cp v4l2-core/videodev.ko test-drivers/vimc/vimc.ko "$modules"

# Checking signatures and type information is most of the time that a module takes to load.
for module in "$modules"/*.ko; do
    objcopy --strip-debug --remove-section=.BTF "$module"
done
depmod --basedir /mnt "$release"
