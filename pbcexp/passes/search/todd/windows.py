"""Small subspaces that hold many points. A move among those points is a move of the whole set."""

from collections import Counter

import numpy as np

from pbcexp.base.gf2 import Basis


def window(points: list[int], size: int, rng: np.random.Generator) -> tuple[list[int], list[int]]:
    """A basis whose span has `size` of the points or a few more, and those points in that basis.

    It grows from a random point, each time by the direction that brings in the most others.
    """
    span, basis = Basis(), list[int]()
    rests = points  # each point modulo the span
    while (outside := Counter(filter(None, rests))) and rests.count(0) < size:
        most = max(outside.values()) if basis else 0
        directions = [rest for rest, count in outside.items() if count >= most]
        direction = directions[rng.integers(len(directions))]
        span.add(direction, 1 << len(basis))
        basis.append(direction)
        lead = direction & -direction
        rests = [rest ^ direction if rest & lead else rest for rest in rests]
    inside = (point for point, rest in zip(points, rests, strict=True) if not rest)
    return basis, sorted(span.reduce(point)[1] for point in inside)
