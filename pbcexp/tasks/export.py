"""`task=export`."""

import io
from dataclasses import dataclass

from pbcexp.base.errors import require
from pbcexp.base.files import to_json
from pbcexp.base.warmup import timed
from pbcexp.compilers.storage import to_document
from pbcexp.pipeline.metrics import (
    Metrics,
    advise_on_qubits,
    compiler_fields,
    input_metrics,
    resource_counts,
)
from pbcexp.pipeline.pipeline import Pipeline
from pbcexp.pipeline.result import Result
from pbcexp.schemes.device.dynamic_circuit import DynamicCircuit
from pbcexp.schemes.direct.counts import device_fields
from pbcexp.schemes.listing import any_listing


@dataclass(frozen=True, kw_only=True)
class Export:
    """Write the dynamic circuit, the program, a listing, and the map from bits to outputs."""

    xor: bool = False
    """Write a parity as one condition, which Qiskit's OpenQASM 3 loader cannot read back."""

    def check(self, pipeline: Pipeline) -> None:
        require(
            pipeline.compiler.name != "adaptive",
            "task=export writes one fixed circuit, which compiler=adaptive does not make. "
            "Use compiler=static, narrow or direct.",
        )

    def run(self, pipeline: Pipeline) -> Result:
        from qiskit import qasm3, qpy

        times: Metrics = {}
        with timed(times, "compile_seconds"):
            circuit = pipeline.circuit()
            compiled = pipeline.program(circuit)
            dynamic = DynamicCircuit.of(compiled, pipeline.scheme)
            counts = resource_counts(pipeline, compiled)
        with timed(times, "run_seconds"):
            # No OpenQASM 3 loader knows measure_2, so only the QPY file has it.
            exported = dynamic.to_qiskit(portable=not self.xor, measure_2=False)
            files: dict[str, str | bytes] = {
                "program.qasm": qasm3.dumps(exported),
                "program.json": to_json(to_document(compiled, error_bound=circuit.error_bound)),
                "program.txt": any_listing(compiled),
                "outputs.json": to_json(dynamic.output_map() | {"registers": circuit.registers}),
            }
            if dynamic.is_routed:
                qpy.dump(dynamic.to_qiskit(portable=not self.xor), stream := io.BytesIO())
                files["program.qpy"] = stream.getvalue()
        advise_on_qubits(compiled, counts)
        metrics = input_metrics(circuit) | {"t": compiled.program.t} | counts | times
        return Result(metrics, compiler_fields(compiled) | device_fields(compiled), files)
