from picamera2.allocators.dmaallocator import DmaAllocator

__all__ = ["Allocator", "DmaAllocator"]


class Allocator:
    def allocate(self, total):
        pass
