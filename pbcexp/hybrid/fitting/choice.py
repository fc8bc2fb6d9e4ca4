"""Choose the rotation to make virtual: the one that lowers the peak at the least norm."""

import math
from functools import lru_cache

import numpy as np

from pbcexp.hybrid.fitting.branches import Branches, norm, split, weight
from pbcexp.hybrid.fitting.device import Device
from pbcexp.rotations.form import Rotation, RotationForm, is_magic

SHORTLIST = 3
"""So many candidates of each kind are tried out: the last, the first, the cheapest, the widest."""
CAREFUL_CHOICES = 150
"""The first choices carry most of the weight. Later ones are between two candidates only."""
BRANCHING = 0.25
"""Twice the branches weigh as much as a norm that is 2^BRANCHING times as high."""


class Chooser:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._split = lru_cache(256)(split)
        self._chosen: dict[object, int] = {}
        self.work = 0
        """The events that it has gone through."""

    def branches(self, cone: RotationForm) -> tuple[Branches, float]:
        """What takes the cone's place, and the norm of the state that became virtual."""
        # Cones that differ only in signs have the same schedules, and share one choice.
        shape = tuple(
            e._replace(axis=e.axis.unsigned()) if isinstance(e, Rotation) else e
            for e in cone.events
        )
        if shape not in self._chosen:
            width = self._wanted_width(cone)
            options = self._candidates(cone, width)
            self.work += 3 * (len(options) - 1) * len(cone.events)
            self._chosen[shape] = min(options, key=lambda at: self._score(cone, at, width))
        position = self._chosen[shape]
        self.work += 3 * len(cone.events)
        return self._split(cone, position), norm(cone.events[position])

    def rough_log_norm(self, cone: RotationForm, width: int | None = None) -> float:
        """The log of the norm if each rotation that runs above `width` became virtual."""
        width = self._wanted_width(cone) if width is None else width
        return sum(math.log(cost) for _, alive, cost in self._steps(cone) if alive > width)

    def _steps(self, cone: RotationForm) -> list[tuple[int, int, float]]:
        """The magic rotations as they run: position, the width just after, and norm."""
        found, events = self._device.schedule(cone), cone.events
        steps = zip(found.order, found.widths, strict=True)
        return [(at, alive, norm(events[at])) for at, alive in steps if is_magic(events[at])]

    def _wanted_width(self, cone: RotationForm) -> int:
        below_peak = self._device.schedule(cone).width - 1
        size = self._device.size
        return below_peak if size is None else min(below_peak, max(1, size - self._device.spare))

    def _candidates(self, cone: RotationForm, width: int) -> list[int]:
        steps = self._steps(cone)
        above = [step for step in steps if step[1] > width] or steps
        cheapest = sorted(above, key=lambda step: (step[2], -step[0]))
        widest = sorted(above, key=lambda step: (-step[1], -step[0]))
        kinds = steps[::-1], above, cheapest, widest
        last = max(position for position, event in enumerate(cone.events) if is_magic(event))
        options = [last, *(step[0] for kind in kinds for step in kind[:SHORTLIST])]
        if len(self._chosen) >= CAREFUL_CHOICES:
            options = [last, widest[0][0]]
        return list(dict.fromkeys(options))

    def _score(self, cone: RotationForm, position: int, width: int) -> tuple[float, int]:
        """The log of the norm that is to be expected in the end, and the rotations that remain."""
        branches = self._split(cone, position)
        logs = [
            math.log(weight(links)) + (0 if child is None else self.rough_log_norm(child, width))
            for child, links in branches.items()
        ] or [-math.inf]
        cones = [child for child in branches if child is not None]
        total = float(np.logaddexp.reduce(logs)) + BRANCHING * math.log(max(1, len(cones)))
        return round(total, 9), sum(child.t for child in cones)
