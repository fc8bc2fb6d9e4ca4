"""From a circuit to its program in one step, for tasks that have no use for the rotation form."""

from dataclasses import replace

from pbcexp.circuits.circuit import Circuit
from pbcexp.compilers.compiled import Compiled, Compiler
from pbcexp.compilers.parts import compile_in_parts
from pbcexp.pipeline.pipeline import Pipeline


def compile_circuit(pipeline: Pipeline, circuit: Circuit) -> Compiled:
    def compile_one(part: Circuit, compiler: Compiler) -> Compiled:
        return replace(pipeline, compiler=compiler).compile(pipeline.form(part))

    return compile_in_parts(circuit, pipeline.compiler, compile_one)
