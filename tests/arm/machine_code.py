"""Reads the aarch64 libraries that the emulated tracker ran."""

import re
import subprocess
from collections import Counter

# Entries that take most of a frame, and that must work on whole vectors.
HOT_KERNELS = (
    "kernels.window.Window.sample",
    "kernels.channels.Channels.read",
    "kernels.channels.Channels.describe",
    "appearance.learned.Learned.fitness",
    "appearance.learned.Learned.survey",
    "appearance.learned.Learned.learn",
)
# LLVM's cortex-a53 includes the cryptography extension, which a Pi 3, 4 or Zero 2 W does not have.
CRYPTOGRAPHY = re.compile(r"aes|sha(1|256)|pmull2?\s+v\d+\.1q")
NEON_ARITHMETIC = re.compile(r"(?!mov|mvn|ld|st|dup|ins)\w+\s+v\d+\.\d+[bhsd]\b")
PI_5_PAGE_BITS = 14


def faults_in(libraries, objdump):
    """Prints the hot kernels' share of NEON, and returns whatever is wrong."""
    listing = subprocess.run(
        [objdump, "-pd", "--no-show-raw-insn", *libraries], capture_output=True, text=True, check=True
    ).stdout
    every, neon, faults, function = Counter(), Counter(), [], None
    for line in listing.splitlines():
        if heading := re.fullmatch(r"[0-9a-f]+ <(.+)>:", line):
            function = heading[1].replace("__", ".").removeprefix("edgetrack.")
        elif instruction := re.fullmatch(r"\s+[0-9a-f]+:\t(.+)", line):
            every[function] += 1
            neon[function] += bool(NEON_ARITHMETIC.match(instruction[1]))
            if CRYPTOGRAPHY.match(instruction[1]):
                faults.append(f"{function} holds {instruction[1]}, which a Pi 4 lacks")
        elif (segment := re.match(r"\s+LOAD .* align 2\*\*(\d+)", line)) and int(segment[1]) < PI_5_PAGE_BITS:
            faults.append("a library is not aligned for the 16 kB pages of a Pi 5")
    for name in HOT_KERNELS:
        print(f"{neon[name]:4} of {every[name]:4} instructions are NEON arithmetic in {name}")
    print(f"read {every.total()} instructions in {len(libraries)} libraries")
    return faults + [f"{name} has no NEON arithmetic" for name in HOT_KERNELS if not neon[name]]
