"""Python runs this as it starts. It puts the fake hardware under the real libcamera types and picamera2."""

import fake_heap
import fake_manager

fake_heap.install()
fake_manager.install()
