"""Names, indices and slices: read what they point at, and store values there."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from pbcexp.formats.qasm.tree.classical import numbers, values
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Type, Variable
from pbcexp.formats.qasm.tree.classical.values import (
    as_word,
)
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Lacking, Mistake


class Places(ABC):
    def __init__(self, machine: Machine) -> None:
        self.has_physical_qubits = False
        self._machine = machine

    @abstractmethod
    def value(self, node: Any) -> Any:
        """What an expression comes to."""

    @abstractmethod
    def integer(self, node: Any, what: str) -> int:
        """The same, where it must be a known integer. `what` names it in messages."""

    def range(self, node: ast.RangeDefinition, size: int | None = None) -> range:
        """Both ends count. With `size`, an end may be missing, or count from the back."""
        step = self.integer(node.step, "a step") if node.step else 1
        if not step:
            raise Mistake("a range has the step 0")
        start, end = (
            None if bound is None else self.integer(bound, "a bound")
            for bound in (node.start, node.end)
        )
        if size is not None:
            first, last = (0, size - 1) if step > 0 else (size - 1, 0)
            start = first if start is None else start + size * (start < 0)
            end = last if end is None else end + size * (end < 0)
            start, end = (  # Qiskit, too, lets a slice reach past the register
                (max(start, 0), min(end, last)) if step > 0 else (min(start, first), max(end, 0))
            )
        if start is None or end is None:
            raise Mistake("a loop's range needs a start and an end")
        return range(start, end + (1 if step > 0 else -1), step)

    def outputs(self, node: Any) -> tuple[int, ...] | None:
        """The output bits that `node` names, or None if it names something else."""
        if isinstance(node, ast.Concatenation):
            left, right = self.outputs(node.lhs), self.outputs(node.rhs)
            return None if left is None or right is None else left + right
        if isinstance(node, ast.Identifier):
            variable = self._machine.names.get(node.name)
            return variable.outputs if variable else None
        if isinstance(node, ast.IndexExpression):
            bits, indices = self.outputs(node.collection), [node.index]
        elif isinstance(node, ast.IndexedIdentifier):
            bits, indices = self.outputs(node.name), node.indices
        else:
            return None
        for index in _axes(indices) if bits is not None else ():
            assert bits is not None
            bits = tuple([bits[i] for i in self._positions(index, len(bits))])
        return bits

    def store(self, target: Any, value: Any) -> None:
        machine = self._machine
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        variable = self._variable(name)
        if variable.const:
            raise Mistake(f"'{name}' cannot be assigned to")
        if (outputs := self.outputs(target)) is not None:
            machine.write(outputs, as_word(value).resized(len(outputs)))
            return
        axes = _axes(getattr(target, "indices", []))
        new = self._replaced(variable.value, variable.type, axes, value)
        if machine.guard != variable.guard:
            new = values.chosen(machine, machine.guard, new, variable.value)
        variable.value = new

    def _replaced(self, old: Any, kind: Type, axes: list[Any], part: Any) -> Any:
        if not axes:
            return values.converted(self._machine, part, kind)
        if kind.element is not None:
            items, positions = list(old), self._positions(axes[0], len(old))
            self._machine.spend(len(items) // 256)
            parts = [part] if _is_single(axes[0]) else part
            if not isinstance(parts, list) or len(parts) != len(positions):
                raise Mistake("an array has the wrong number of values")
            for at, item in zip(positions, parts, strict=True):
                items[at] = self._replaced(items[at], kind.element, axes[1:], item)
            return items
        bits = list(values.elements(old))
        positions = self._positions(axes[0], len(bits))
        if len(axes) > 1:
            raise Lacking("two indices in an assignment to bits", "Combine them into one.")
        for at, bit in zip(positions, as_word(part).resized(len(positions)), strict=True):
            bits[at] = bit
        return values.converted(self._machine, Word(tuple(bits), kind.kind == "int"), kind)

    def _variable(self, name: str) -> Variable:
        if (variable := self._machine.names.get(name)) is None:
            raise Mistake(f"'{name}' is not declared")
        return variable

    def _named(self, name: str) -> Any:
        machine = self._machine
        if name.startswith("$"):
            if machine.n_qubits and not self.has_physical_qubits:
                raise Lacking("physical qubits beside declared ones", "Use only one kind.")
            self.has_physical_qubits, wire = True, int(name[1:30])
            machine.new_qubits(max(0, wire + 1 - machine.n_qubits))
            return Qubits((wire,), single=True)
        if name in numbers.CONSTANTS and name not in machine.names:
            return numbers.CONSTANTS[name]
        variable = self._variable(name)
        if variable.outputs is None:
            return variable.value
        machine.spend(len(variable.outputs) // 64)
        return machine.read(variable.outputs)

    def _indexed(self, collection: Any, indices: list[Any]) -> Any:
        axes = _axes(indices)
        if len(axes) == 1 and (outputs := self.outputs(collection)) is not None:
            return self._machine.read([outputs[i] for i in self._positions(axes[0], len(outputs))])
        value = self.value(collection)
        for i, index in enumerate(axes):
            items, single = values.elements(value), _is_single(index)
            picked = [items[at] for at in self._positions(index, len(items))]
            if isinstance(value, Qubits):
                value = Qubits(tuple(picked), single)
            elif not isinstance(value, list):
                value = Word(tuple(picked))
            elif single or i == len(axes) - 1:
                value = picked[0] if single else picked
            else:
                raise Lacking("a slice of an array with further indices", "Use a loop.")
        return value

    def _positions(self, index: Any, size: int) -> Sequence[int]:
        if isinstance(index, ast.RangeDefinition):
            self._machine.spend(size // 64)
            return self.range(index, size)
        nodes = index.values if isinstance(index, ast.DiscreteSet) else [index]
        positions = [self.integer(node, "an index") for node in nodes]
        if not all(-size <= position < size for position in positions):
            raise Mistake(f"an index is out of range for a register of size {size}")
        return [position % size for position in positions]


def _axes(indices: list[Any]) -> list[Any]:
    """a[i, j] and a[i][j] alike as [i, j]."""
    return [axis for index in indices for axis in (index if isinstance(index, list) else [index])]


def _is_single(index: Any) -> bool:
    return not isinstance(index, ast.RangeDefinition | ast.DiscreteSet)
