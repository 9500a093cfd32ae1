#!/bin/sh
# Makes the guest's disk, kernel and initrd in the given folder. Run as root.
# Emulated dpkg is slow, so only procps is left for the installer to fetch, from a repository on the disk.
set -eu
folder=$1
root=$folder/root
rm -rf "$root"

# shellcheck disable=SC2016 # mmdebstrap gives each hook the guest's root as $1
mmdebstrap --quiet --mode=root --variant=apt --architectures=amd64 \
    --include=linux-image-amd64,initramfs-tools,zstd,systemd-sysv,udev,dbus,apt-utils \
    --include=python3-venv,python3-numpy,ca-certificates,binutils,mosquitto,mosquitto-clients,v4l-utils \
    --setup-hook='mkdir -p "$1/etc/initramfs-tools/conf.d" "$1/srv/debs" "$1/payload"' \
    --setup-hook='echo MODULES=list > "$1/etc/initramfs-tools/conf.d/small"' \
    --essential-hook='printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic > "$1/etc/initramfs-tools/modules"' \
    --customize-hook='APT_CONFIG=$MMDEBSTRAP_APT_CONFIG apt-get install -qq --download-only \
        -o Dir::Cache::Archives="$1/srv/debs" procps' \
    --customize-hook='chroot "$1" sh -c "cd /srv/debs && apt-ftparchive packages . > Packages"' \
    bookworm "$root"

echo 'deb [trusted=yes] file:/srv/debs ./' > "$root/etc/apt/sources.list"
echo board > "$root/etc/hostname"
echo '127.0.0.1 localhost board' > "$root/etc/hosts"
echo '/dev/vdb /payload ext4 ro,x-systemd.device-timeout=0 0 0' > "$root/etc/fstab"
cat > "$root/etc/systemd/system/check.service" <<'UNIT'
[Unit]
Requires=multi-user.target
After=multi-user.target
SuccessAction=poweroff
FailureAction=poweroff

[Service]
Type=oneshot
ExecStart=/usr/bin/python3 -u /payload/edgetrack/tests/board/guest.py
StandardOutput=tty
TTYPath=/dev/ttyS0
UNIT

install -m 644 "$root"/boot/vmlinuz-* "$folder/kernel"
install -m 644 "$root"/boot/initrd.img-* "$folder/initrd"
mke2fs -q -F -t ext4 -d "$root" "$folder/unfinished.img" 3G
rm -rf "$root"
mv "$folder/unfinished.img" "$folder/fresh.img"
