"""Reads the aarch64 libraries that the emulated tracker ran."""

import re
import subprocess
from collections import defaultdict

# Entries that take most of a frame, and that must work on whole vectors.
HOT_KERNELS = (
    "kernels.window.Window.sample",
    "kernels.window.Window.sample_roughly",
    "appearance.learned.channels.Channels.read",
    "appearance.learned.channels.Channels.describe",
    "appearance.learned.model.Learned.fitness",
    "appearance.learned.model.Learned.learn",
)
# LLVM's cortex-a53 includes the cryptography extension, which a Pi 3, 4 or Zero 2 W does not have.
CRYPTOGRAPHY = re.compile(r"aes|sha(1|256)|pmull2?\s+v\d+\.1q")
NEON_ARITHMETIC = re.compile(r"(?!mov|mvn|ld|st|dup|ins)\w+\s+v\d+\.\d+[bhsd]\b")
PI_5_PAGE_BITS = 14


def faults_in(libraries, objdump):
    """Prints the hot kernels' share of NEON, and returns whatever is wrong."""
    command = [objdump, "--private-headers", "--disassemble", "--no-show-raw-insn", *libraries]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    functions = _functions(listing)
    faults = [
        f"{symbol} holds {instruction}, which a Pi 4 lacks"
        for symbol, instructions in functions.items()
        for instruction in filter(CRYPTOGRAPHY.match, instructions)
    ]
    if min(map(int, re.findall(r"LOAD .* align 2\*\*(\d+)", listing))) < PI_5_PAGE_BITS:
        faults.append("a library is not aligned for the 16 kB pages of a Pi 5")
    for name in HOT_KERNELS:
        instructions = _with_callees(f"edgetrack.{name}".replace(".", "__"), functions)
        neon = len(list(filter(NEON_ARITHMETIC.match, instructions)))
        print(f"{neon:5} of {len(instructions):5} instructions are NEON arithmetic in {name}")
        if not neon:
            faults.append(f"{name} has no NEON arithmetic, or is gone")
    print(f"read {sum(map(len, functions.values()))} instructions in {len(libraries)} libraries")
    return faults


def _functions(listing):
    """The instructions of each symbol."""
    functions, symbol = defaultdict(list), None
    for line in listing.splitlines():
        if heading := re.fullmatch(r"[0-9a-f]+ <(.+)>:", line):
            symbol = heading[1]
        elif instruction := re.fullmatch(r"\s+[0-9a-f]+:\t(.+)", line):
            functions[symbol].append(instruction[1])
    return functions


def _with_callees(symbol, functions):
    reached, instructions = [symbol], []
    for caller in reached:  # grows as it is walked
        instructions += functions[caller]
        called = re.findall(r"^bl?\t\S+ <([^+>]+)>$", "\n".join(functions[caller]), re.MULTILINE)
        reached += set(called) - set(reached)
    return instructions
