#!/bin/bash
# Boots a Debian guest of one emulated core and 512 MB, with no network, and lets guest.py try the service.
# With REUSE=1 the guest keeps the disk that a failed run left, which saves installing and compiling.
set -eu
cd "$(dirname "$0")/../.."
PATH=$PATH:/usr/sbin
folder=$PWD/build/board
payload=$folder/payload
HOURS=3

rm -rf "$payload"
mkdir -p "$payload/edgetrack"
[ "$folder/fresh.img" -nt tests/board/image.sh ] || ${SUDO:-} tests/board/image.sh "$folder"

if [ ! "$folder/wheels" -nt pyproject.toml ]; then
    # The second set, with numpy 2, is there to tempt the installer.
    for wanted in "numpy==1.24.2 opencv-python-headless<4.12 hatchling ." "opencv-python-headless<5"; do
        # shellcheck disable=SC2086 # a list of names
        "${PYTHON:-python3}" -m pip download --quiet --only-binary :all: --python-version 3.11 \
            --platform manylinux_2_28_x86_64 --platform manylinux2014_x86_64 --dest "$folder/wheels" $wanted
    done
    touch "$folder/wheels"
fi

cp -rl "$folder/wheels" "$payload/wheels"
git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$payload/edgetrack"
mke2fs -q -F -t ext4 -d "$payload" "$folder/payload.img" 600M >/dev/null
[ -n "${REUSE:-}" ] || cp --sparse=always "$folder/fresh.img" "$folder/disk.img"

# With norandmaps, qemu need not translate each program again whenever it starts.
timeout --foreground ${HOURS}h qemu-system-x86_64 -accel tcg -cpu Nehalem -smp 1 -m 512 \
    -nodefaults -nic none -display none -serial stdio -no-reboot -device virtio-rng-pci \
    -kernel "$folder/kernel" -initrd "$folder/initrd" \
    -append "root=/dev/vda rw console=ttyS0 quiet panic=-1 mitigations=off norandmaps no_timer_check \
        systemd.unit=check.service systemd.mask=serial-getty@ttyS0.service systemd.default_timeout_start_sec=600" \
    -drive "file=$folder/disk.img,format=raw,if=virtio,cache=unsafe" \
    -drive "file=$folder/payload.img,format=raw,if=virtio,readonly=on" </dev/null | tee "$folder/console.log"
grep -Eq '^[0-9]+ passed, 0 failed' "$folder/console.log"
