from support import pi_hardware


class DmaHeap:
    def __init__(self):
        try:
            pi_hardware.open_heap("/dev/dma_heap/vidbuf_cached")
        except FileNotFoundError:
            raise RuntimeError("Could not open any dmaHeap device") from None

    def close(self):
        pass


class DmaAllocator:
    def __init__(self):
        DmaHeap()

    def allocate(self, total):
        pi_hardware.use_dma(total)
