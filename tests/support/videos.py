"""Small videos."""

import cv2

from edgetrack.capture.demo import ALL_IN_VIEW, DemoScene


def write_frames(path, frames, fps):
    """In the container that the suffix names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    codec = cv2.VideoWriter.fourcc(*("mp4v" if path.suffix == ".mp4" else "MJPG"))
    writer = cv2.VideoWriter(str(path), codec, fps, frames[0].shape[1::-1])
    for frame in frames:
        writer.write(frame)
    writer.release()
    return path


def write_demo_video(path, frames, fps=30):
    """The demo scene, from when all robots are in view."""
    scene = DemoScene(fps, start=ALL_IN_VIEW, seconds=frames / fps)
    return write_frames(path, [capture.image.copy() for capture in scene], fps)
