"""The tracker's own random numbers: Marsaglia's 64-bit xorshift, the same on every machine."""

from _blake2 import blake2s

from edgetrack.native import Struct, kernel

LOW_16_BITS = 0xFFFF
LOW_32_BITS = 0xFFFFFFFF
LOW_57_BITS = (1 << 57) - 1  # makes a signed shift by 7 an unsigned one
FOUR_DRAWS_MEAN = 2.0 * LOW_16_BITS
FOUR_DRAWS_DEVIATION = 37837.227  # 65536 / sqrt(3)


class Random(Struct):
    bits: int

    def __init__(self, seed: int) -> None:
        self.seed(seed)

    def seed(self, seed: int) -> None:
        """Hashed, so that neighbouring seeds give unrelated streams; never zero, where xorshift stays."""
        self.bits = int.from_bytes(blake2s(b"%d" % seed, digest_size=8).digest(), "little", signed=True) | 1

    @kernel
    def draw(self) -> int:
        bits = self.bits
        bits ^= bits << 13
        bits ^= (bits >> 7) & LOW_57_BITS
        bits ^= bits << 17
        self.bits = bits
        return bits

    @kernel
    def below(self, count: int) -> int:
        """A whole number from 0 to count - 1, for counts under 2**31."""
        return ((self.draw() & LOW_32_BITS) * count) >> 32

    @kernel
    def uniform(self) -> float:
        """From 0 up to, but never, 1."""
        return (self.draw() & LOW_32_BITS) / (LOW_32_BITS + 1.0)

    @kernel
    def normal(self) -> float:
        """Mean 0, deviation 1, within ±3.47: the sum of four uniform numbers cut from one draw."""
        bits = self.draw()
        added = 0
        for shift in range(0, 64, 16):
            added += (bits >> shift) & LOW_16_BITS
        return (added - FOUR_DRAWS_MEAN) * (1.0 / FOUR_DRAWS_DEVIATION)
