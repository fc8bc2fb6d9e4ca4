"""What a core is."""

from typing import Protocol


class Core(Protocol):
    name: str
