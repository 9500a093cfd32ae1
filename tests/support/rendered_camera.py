"""A camera with known optics that photographs flat textures. Its maths is its own, not OpenCV's."""

import cv2
import numpy as np


class RenderedCamera:
    def __init__(self, size=(640, 480), focal=500.0, off_centre=(6.0, -4.0), k1=-0.22, k2=0.07):
        self.size, self.focal, self.k1, self.k2 = size, focal, k1, k2
        self.centre = np.array(size) / 2 + off_centre
        self._random = np.random.default_rng(5)
        self._fine_rays = self._rays_at_double_resolution()

    def pixel(self, point):
        """Where a point (right, down, ahead) appears, from the picture's corner."""
        ray = np.asarray(point[:2]) / point[2]
        return tuple(self.centre + self.focal * ray * self._stretch(ray @ ray))

    def photograph(self, texture, to_camera):
        """`to_camera` (3x3) takes a texture's (x, y, 1), from its corner, to (right, down, ahead)."""
        mapped = cv2.transform(self._fine_rays, np.linalg.inv(to_camera))
        places = np.where(mapped[..., 2:] > 1e-6, mapped[..., :2] / mapped[..., 2:] - 0.5, -10)
        fine = cv2.remap(texture, places.astype(np.float32), None, cv2.INTER_LINEAR, borderValue=150)
        grey = cv2.GaussianBlur(cv2.resize(fine, self.size, interpolation=cv2.INTER_AREA), (0, 0), 0.6)
        noisy = grey * 0.75 + 30 + 2 * self._random.standard_normal(grey.shape, np.float32)
        return cv2.cvtColor(np.clip(noisy, 0, 255).astype(np.uint8), cv2.COLOR_GRAY2BGR)

    def _stretch(self, radius_squared):
        return 1 + self.k1 * radius_squared + self.k2 * radius_squared**2

    def _rays_at_double_resolution(self):
        grid = np.dstack(np.meshgrid(*((np.arange(2 * side) + 0.5) / 2 for side in self.size)))
        bent = (grid - self.centre) / self.focal
        radii = np.linspace(0, 1.5, 3000)
        straight = np.interp(np.linalg.norm(bent, axis=2), radii * self._stretch(radii**2), radii)
        rays = bent / self._stretch(straight**2)[..., None]
        return np.dstack([rays, np.ones(rays.shape[:2])]).astype(np.float32)
