"""Small videos of the demo scene."""

import cv2

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene


def write_video(path, frames, fps=30):
    """The scene from when all robots are in view, in the container that the suffix names."""
    scene = DemoScene(fps, start=ALL_IN_VIEW, seconds=frames / fps)
    codec = "mp4v" if path.suffix == ".mp4" else "MJPG"
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*codec), fps, (640, 480))
    for capture in scene:
        writer.write(capture.image)
    writer.release()
    return path
