#!/bin/bash
# Fetches Bookworm's Python, binutils and wheels for aarch64 into the given folder, unless they are there.
set -eu
folder=$1
python=$2
[ "$folder/ready" -nt "$0" ] && [ "$folder/ready" -nt pyproject.toml ] && exit

[ -d "$folder/root" ] || {
    rm -rf "$folder/unfinished"
    mkdir -p "$folder"
    mmdebstrap --quiet --variant=extract --architectures=arm64 --include=python3,libstdc++6,binutils \
        bookworm "$folder/unfinished"
    mv "$folder/unfinished" "$folder/root"
}
rm -rf "$folder/site"
"$python" -m pip install --quiet --no-warn-conflicts --only-binary :all: --python-version 3.11 \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 --target "$folder/site" \
    numpy==1.24.2 'opencv-python-headless<4.12' .
rm -r "$folder"/site/edgetrack* # only its dependencies are wanted

# Wrappers let emulated programs start each other, without binfmt_misc.
mkdir -p "$folder/bin"
for pair in python:python3.11 ld:aarch64-linux-gnu-ld.bfd objdump:aarch64-linux-gnu-objdump; do
    cat >"$folder/bin/${pair%:*}" <<WRAPPER
#!/bin/sh
PYTHONHOME="$folder/root/usr" exec qemu-aarch64-static -cpu cortex-a53 -L "$folder/root" -0 "\$0" \\
    "$folder/root/usr/bin/${pair#*:}" "\$@"
WRAPPER
done
cat >"$folder/bin/cross-python" <<WRAPPER
#!/bin/sh
# Takes the place of Python when the emulated tracker calls its compiler.
exec env -u PYTHONHOME -u PYTHONPATH "$python" "\$@" --aarch64
WRAPPER
chmod +x "$folder"/bin/*
touch "$folder/ready"
