"""Independent random streams from one seed."""

import hashlib


def derive(seed: int, *purpose: object) -> int:
    """A 62-bit seed that depends on `seed` and on the words and numbers of `purpose`.

    >>> derive(0, "circuit", 1) == derive(0, "circuit", 1) != derive(1, "circuit", 0)
    True
    """
    text = "/".join(map(str, (seed, *purpose)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little") >> 2
