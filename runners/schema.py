"""The types of the config. Each option's own class gives the types of its group."""

from dataclasses import dataclass, field
from typing import Any

from hydra.core.config_store import ConfigStore
from omegaconf import MISSING


@dataclass
class Tracking:
    enabled: bool = True
    uri: str | None = None
    experiment: str = "pbcexp"
    timeout: float = 120.0


@dataclass
class Synthesis:
    epsilon: float | None = None


@dataclass
class Config:
    task: Any = MISSING
    circuit: Any = MISSING
    core: Any = None
    compiler: Any = MISSING
    optimize: Any = MISSING
    scheme: Any = MISSING
    backend: Any = MISSING
    decomposition: Any = MISSING
    noise: Any = MISSING
    tracking: Tracking = field(default_factory=Tracking)
    # Whole numbers are Any, since OmegaConf would refuse 1e4. `Pipeline` checks them.
    shots: Any = MISSING
    seed: Any = MISSING
    k: Any = MISSING
    epsilon: float = MISSING
    p_fail: float = MISSING
    n_circuits: Any = MISSING
    count_shots: Any = MISSING
    toffoli: str = MISSING
    synthesis: Synthesis = field(default_factory=Synthesis)
    angle_tolerance: float | None = None
    u_phase: str | None = None
    observable: str | None = None
    max_qubits: Any = None
    max_weight: Any = None
    max_terms: Any = None
    device: str | None = None
    format: str | None = None
    resume: bool = MISSING
    plot: bool | None = MISSING
    verbose: bool = False
    report: dict[str, Any] = field(default_factory=dict)


def register() -> None:
    ConfigStore.instance().store(name="schema", node=Config)
