"""/dev/dma_heap, at the level of system calls. As in the kernel, a buffer lives while it is open or mapped."""

import contextlib
import fcntl
import itertools
import os
import re
from pathlib import Path

from support import pi_hardware

_HEAP, _BUFFER = ord("H"), ord("b")  # the types of their ioctls
_numbers = itertools.count()


def install():
    real_open, real_ioctl = os.open, fcntl.ioctl

    def fake_open(path, *arguments, **keywords):
        if str(path).startswith("/dev/dma_heap/"):
            pi_hardware.open_heap(path)
            return os.memfd_create("heap")
        return real_open(path, *arguments, **keywords)

    def fake_ioctl(descriptor, request, *arguments):
        kind = request >> 8 & 0xFF
        if kind == _HEAP:
            (wanted,) = arguments
            pi_hardware.use_dma(_bytes_in_use() + wanted.len)
            wanted.fd = os.memfd_create(f"dma-{next(_numbers)}-{wanted.len}")
            os.ftruncate(wanted.fd, wanted.len)
        return 0 if kind in (_HEAP, _BUFFER) else real_ioctl(descriptor, request, *arguments)

    os.open, fcntl.ioctl = fake_open, fake_ioctl


def _bytes_in_use():
    names = Path("/proc/self/maps").read_text()
    for link in Path("/proc/self/fd").iterdir():
        with contextlib.suppress(OSError):
            names += f"\n{link.readlink()}"
    return sum(int(size) for _, size in set(re.findall(r"memfd:dma-(\d+)-(\d+)", names)))
