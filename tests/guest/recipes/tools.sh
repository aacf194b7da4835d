#!/bin/sh
# Put GStreamer and ffmpeg into $1/files, for /opt. Of the 900 MB that their packages pull in,
# only the programs, a few plugins and the libraries that those load are kept.
set -eu

tree=$1/tree files=$1/files lib=usr/lib/x86_64-linux-gnu
mmdebstrap --variant=extract --architectures=amd64 \
    --include=ffmpeg,gstreamer1.0-tools,gstreamer1.0-plugins-good trixie "$tree"

mkdir -p "$files/bin" "$files/libexec" "$files/lib" "$files/plugins"
for program in ffmpeg gst-launch-1.0; do
    cp "$tree/usr/bin/$program" "$files/libexec"
    cat >"$files/bin/$program" <<END
#!/bin/sh
export LD_LIBRARY_PATH=/opt/lib GST_PLUGIN_SYSTEM_PATH=/opt/plugins GST_REGISTRY_FORK=no
exec /opt/libexec/$program "\$@"
END
    chmod +x "$files/bin/$program"
done
for plugin in coreelements video4linux2 videoconvertscale debug jpeg matroska; do
    cp "$tree/$lib/gstreamer-1.0/libgst$plugin.so" "$files/plugins"
done

path=$tree/$lib:$tree/$lib/blas:$tree/$lib/lapack:$tree/$lib/pulseaudio
for file in "$files"/libexec/* "$files"/plugins/*; do
    "$tree/$lib/ld-linux-x86-64.so.2" --library-path "$path" --list "$file"
done | awk '$2 == "=>" && $1 !~ /^(lib[cm]\.so|libmvec|libresolv|\/)/ { print $3 }' | sort -u |
    xargs cp -t "$files/lib"
rm -rf "$tree"
