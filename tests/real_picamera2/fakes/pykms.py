"""picamera2 imports this for previews on a screen, which edgetrack never opens. Debian does not have it."""

from unittest.mock import sentinel

PixelFormat = sentinel
