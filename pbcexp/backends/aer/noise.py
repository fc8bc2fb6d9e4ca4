"""Released configs name the noise models by this module."""

from pbcexp.noise.depolarizing import Depolarizing
from pbcexp.noise.device import Device
from pbcexp.noise.model import AerNoise as Noise

__all__ = ["Depolarizing", "Device", "Noise"]
