"""Moves each target's box onto the part of the mask that suits it best, with its particle filter."""

import numpy as np

from edgetrack.kernels.exact import clamp, floor
from edgetrack.native import Scratch, entry, kernel
from edgetrack.native.buffers import Ints, zeros
from edgetrack.profiles.crowd.coverage import BOX_COLUMNS, BOX_ROWS, CERTAIN, COLUMNS, REACH, ROWS, Coverage
from edgetrack.profiles.crowd.foreground import NO_BLOB, Foreground
from edgetrack.profiles.crowd.member import Member
from edgetrack.profiles.crowd.palette import BANDS
from edgetrack.profiles.crowd.tuning import CrowdTuning
from edgetrack.search.motion import diffusion
from edgetrack.tracking.target import ACROSS, DOWN

LEAST_FILL = 0.2
SPREAD = 0.25  # of the search, in halves of the member's size, widened for long steps
LEAST_SPREAD = 1.5  # lattice steps


class Fitter(Scratch):
    foreground: Foreground
    members: list[Member]
    coverage: Coverage
    rivals: Ints  # members whose guesses reach into the lattice
    rival_count: int
    tuning: CrowdTuning

    def __init__(self, foreground: Foreground, members: list[Member], coverage: Coverage) -> None:
        self.tuning = CrowdTuning.shared()
        self.foreground = foreground
        self.members = members
        self.coverage = coverage
        self.rivals = zeros(len(members), np.int32)

    @entry
    def fit(self, index: int, seconds: float) -> None:
        """Shift one member's guess, given those of the others."""
        member = self.members[index]
        guess, problem = member.guess, member.filter.problem
        steps = guess.width / BOX_COLUMNS, guess.height / BOX_ROWS
        self.list_rivals(index)
        self.gather_evidence(member, steps[ACROSS], steps[DOWN])
        self.coverage.prepare(clamp(member.area / (guess.width * guess.height), LEAST_FILL, 1.0))
        uncertainty = guess.size() * diffusion(seconds) / 2
        for axis in (ACROSS, DOWN):
            reach = uncertainty / steps[axis]
            problem.lower[axis], problem.upper[axis] = -REACH, REACH
            problem.spread[axis] = clamp(SPREAD * reach, LEAST_SPREAD, REACH / 2)
            problem.prior[axis] = self.tuning.prior / (reach * reach)
        member.filter.step()
        guess.x += problem.estimate[ACROSS] * steps[ACROSS]
        guess.y += problem.estimate[DOWN] * steps[DOWN]

    @kernel
    def list_rivals(self, index: int) -> None:
        guess = self.members[index].guess
        self.rival_count = 0
        for other in range(len(self.members)):
            rival = self.members[other].guess
            beside = 2 * abs(rival.x - guess.x) < rival.width + guess.width * COLUMNS / BOX_COLUMNS
            level = 2 * abs(rival.y - guess.y) < rival.height + guess.height * ROWS / BOX_ROWS
            if other != index and self.members[other].is_active() and beside and level:
                self.rivals[self.rival_count] = other
                self.rival_count += 1

    @kernel
    def gather_evidence(self, member: Member, step_x: float, step_y: float) -> None:
        """A cell counts by how usual its colour is for this member, against those that already cover it."""
        foreground, bands = self.foreground, self.coverage.bands
        columns, rows = foreground.thumbnail.columns, foreground.thumbnail.rows
        for row in range(ROWS):
            for band in bands:
                band.values[row][:] = 0
            y = floor(member.guess.y + (row + 0.5 - ROWS / 2) * step_y)
            for column in range(COLUMNS if 0 <= y < rows else 0):
                x = floor(member.guess.x + (column + 0.5 - COLUMNS / 2) * step_x)
                if 0 <= x < columns and foreground.labels[y, x] != NO_BLOB:
                    shade = foreground.shades[y, x]
                    against = self.tuning.stranger + self.tuning.rivalry * self.rival_affinity(
                        x + 0.5, y + 0.5, shade
                    )
                    for index in range(BANDS):
                        usual = member.affinity(index, shade)
                        bands[index].values[row, column] = int(CERTAIN * usual / (usual + against))

    @kernel
    def rival_affinity(self, x: float, y: float, shade: int) -> float:
        affinity = 0.0
        for index in self.rivals[: self.rival_count]:
            rival = self.members[index]
            if rival.remoteness(x, y) < 1.0:
                affinity += rival.affinity(rival.band(y), shade)
        return affinity
