"""Quick questions about colour, answered from a sparse lattice of pixels."""

from edgetrack.kernels.exact import clamp_int
from edgetrack.kernels.picture import Picture
from edgetrack.kernels.region import Region
from edgetrack.native import Scratch, entry

POINTS = 24  # across and down
GREY_SPREAD = 6  # levels between channels that compression and noise may leave in a grey picture
LEAST_COLOURED = 2  # points
LEAST_CONTRAST = 24  # levels; a blank frame, as from a camera that is starting, says nothing
FACE_CORE = 0.5  # of its box's sides
COLD = 6  # mean levels by which green exceeds red


class Tint(Scratch):
    @entry
    def is_grey(self, picture: Picture) -> bool:
        coloured, darkest, lightest = 0, 255, 0
        for row in range(POINTS):
            y = (2 * row + 1) * picture.height // (2 * POINTS)
            for column in range(POINTS):
                blue, green, red = picture.colour((2 * column + 1) * picture.width // (2 * POINTS), y)
                coloured += max(abs(red - green), abs(red - blue)) > GREY_SPREAD
                darkest, lightest = min(darkest, green), max(lightest, green)
            if coloured >= LEAST_COLOURED:
                return False
        return lightest - darkest >= LEAST_CONTRAST

    @entry
    def is_cold(self, picture: Picture, face: Region) -> bool:
        """Is its middle greener than any skin, even under a poor white balance?"""
        excess = 0
        for row in range(POINTS):
            y = face.y + FACE_CORE * face.height * (row / POINTS - 0.5)
            for column in range(POINTS):
                x = face.x + FACE_CORE * face.width * (column / POINTS - 0.5)
                _, green, red = picture.colour(
                    clamp_int(int(x), 0, picture.width - 1), clamp_int(int(y), 0, picture.height - 1)
                )
                excess += green - red
        return excess > COLD * POINTS * POINTS
