"""When an angle counts as a multiple of pi/4."""

import logging
import math

log = logging.getLogger(__name__)

ANGLE_TOLERANCE = 1e-8
"""By default, an angle within this many radians of a multiple of pi/4 is that multiple."""

MOST_SLACK = 0.005
"""Printed digits never excuse more than this, which is half the last place of 100.53."""

_QUARTER_PI = math.pi / 4
_ROUNDING = 1e-13  # what arithmetic on doubles leaves of an exact multiple


def multiple_of_quarter_pi(angle: float, tolerance: float = ANGLE_TOLERANCE) -> int | None:
    """The multiple of pi/4, modulo 8, that `angle` stands for, or None."""
    if -100 < angle < 100 and abs(math.remainder(angle, _QUARTER_PI)) > tolerance + _ROUNDING:
        return None  # the usual case, in a third of the time
    # sin and cos reduce a huge angle exactly, where dividing by pi would not.
    angle = math.atan2(math.sin(angle), math.cos(angle))
    multiple = round(angle * 4 / math.pi)
    return multiple % 8 if abs(angle - multiple * math.pi / 4) <= tolerance else None


class AngleRule:
    """Judges the angles of one circuit while it is read, and remembers those that it moved.

    An angle's *slack* is how far the rounding of its printed digits may have moved it.
    """

    def __init__(self, tolerance: float | None = None, *, literal: bool = False) -> None:
        self.literal = literal
        """Take each gate by itself as it is written, with Qiskit's definitions and no helpers."""
        self.forgone = False
        """Whether a gate that helpers would make exact was taken literally."""
        self.notes_idle_gates = False
        """Whether a gate with no effect leaves an IDLE row, which `Lowering.apply` removes."""
        self.trusts_digits = tolerance is None and not literal
        self.tolerance = ANGLE_TOLERANCE if tolerance is None else max(tolerance, _ROUNDING)
        self.noise = min(self.tolerance, ANGLE_TOLERANCE)
        """A single gate is judged by this. The rest of the tolerance waits for its neighbours."""
        self._slacks: dict[int, float] = {}
        self._moved: dict[float, float] = {}

    def printed(self, angle: float, slack: float) -> float:
        """What an angle in a text stands for."""
        if not self.trusts_digits or not self.noise / 100 < slack <= MOST_SLACK:
            return angle
        off = math.remainder(angle, math.pi / 4)
        if abs(off) > slack:
            self._slacks[_key(angle)] = slack
        elif abs(off) > self.noise:
            return self.move(angle, off)
        return angle

    def move(self, angle: float, off: float) -> float:
        self._moved[angle] = off
        return round((angle - off) * 4 / math.pi) * math.pi / 4

    def slack(self, angle: float) -> float:
        """The slack of a printed angle, also after a change of sign or a shift by pi/2."""
        return self._slacks.get(_key(angle), 0.0) if self._slacks else 0.0

    def note_sum(self, total: float, first: float, second: float) -> None:
        if slack := self.slack(first) + self.slack(second):
            self._slacks.setdefault(_key(total), slack)

    def give_notice(self) -> None:
        if self.forgone:
            log.warning(
                "synthesis.epsilon also approximates the gates with many controls. To write them "
                f"exactly, with far fewer T gates, add angle_tolerance={ANGLE_TOLERANCE:g}."
            )
        if not self._moved:
            return
        angle, off = max(self._moved.items(), key=lambda item: abs(item[1]))
        example = f"{angle:.10g} is read as {_in_pi(angle - off)}"
        if len(self._moved) > 1:
            example += f", the largest move among {len(self._moved)} distinct angles"
        if self.trusts_digits:
            log.warning(
                f"An angle that is a multiple of pi/4 to every digit printed is that multiple: "
                f"{example}. Set angle_tolerance=0 to keep angles as they are printed."
            )
        else:
            log.warning(f"With angle_tolerance={self.tolerance:g}, {example}.")


def _key(angle: float) -> int:
    return round(abs(math.remainder(angle, math.pi / 2)) * 1e12)


def _in_pi(angle: float) -> str:
    quarters = round(angle * 4 / math.pi)
    common = math.gcd(quarters, 4)
    top = {0: "0", 1: "pi", -1: "-pi"}.get(quarters // common, f"{quarters // common}*pi")
    return top if common == 4 else f"{top}/{4 // common}"
