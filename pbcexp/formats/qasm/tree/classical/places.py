"""Names, indices and slices: read what they point at, and store values there."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from openqasm3 import ast

from pbcexp.formats.qasm.tree.classical import numbers, values
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Variable
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.refusals import Lacking, Mistake

_TOO_MANY_INDICES = "a register takes one index"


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
        if start is None or end is None:
            raise Mistake("a loop's range needs a start and an end")
        return range(start, end + (1 if step > 0 else -1), step)

    def outputs(self, node: Any) -> tuple[int, ...] | None:
        """The output bits that `node` names, or None if it names something else."""
        if isinstance(node, ast.Concatenation):
            left, right = self.outputs(node.lhs), self.outputs(node.rhs)
            return None if left is None or right is None else left + right
        if isinstance(node, ast.Identifier):
            return self._variable(node.name).outputs if node.name in self._machine.names else None
        if isinstance(node, ast.IndexExpression):
            bits, indices = self.outputs(node.collection), [node.index]
        elif isinstance(node, ast.IndexedIdentifier):
            bits, indices = self.outputs(node.name), node.indices
        else:
            return None
        for index in _one_axis_each(indices) if bits is not None else ():
            assert bits is not None
            bits = tuple([bits[i] for i in self._positions(index, len(bits))])
        return bits

    def store(self, target: Any, value: Any) -> None:
        machine = self._machine
        name = target.name if isinstance(target, ast.Identifier) else target.name.name
        variable = self._variable(name)
        if variable.const:
            raise Mistake(f"'{name}' cannot be assigned to")
        if variable.in_a_gate:
            raise _changing(name)
        if (outputs := self.outputs(target)) is not None:
            machine.write(outputs, self._bits(value, len(outputs)))
            return
        indices = getattr(target, "indices", [])
        if not all(map(_is_single, _axes(indices[:-1]))):
            raise Lacking("an assignment to a part of a slice", "Combine the indices into one.")
        axes = _axes(indices)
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
        for at, bit in zip(positions, self._bits(part, len(positions)), strict=True):
            bits[at] = bit
        return values.converted(self._machine, Word(tuple(bits), kind.kind == "int"), kind)

    def _bits(self, value: Any, width: int) -> tuple[int, ...]:
        return values.as_bits(value, width, may_cut=self._machine.version == 2).bits

    def _variable(self, name: str) -> Variable:
        if (variable := self._machine.names.get(name)) is None:
            raise Mistake(f"'{name}' is not declared")
        is_global = self._machine.names.maps[-1].get(name) is variable
        if self._machine.n_open_gates and is_global and not variable.const:
            if variable.outputs is not None:
                raise _changing(name)
            variable.in_a_gate = True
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
        for index in indices:
            value = self._picked(value, _axes([index]))
        return value

    def _picked(self, value: Any, axes: list[Any]) -> Any:
        """What one pair of brackets selects."""
        index, *inner = axes
        if inner and not isinstance(value, list):
            raise Mistake(_TOO_MANY_INDICES, "For several elements, write braces: q[{0, 2}].")
        items = values.elements(value)
        picked = [items[at] for at in self._positions(index, len(items))]
        if isinstance(value, Qubits):
            return Qubits(tuple(picked), _is_single(index))
        if not isinstance(value, list):
            return Word(tuple(picked))
        picked = [self._picked(item, inner) for item in picked] if inner else picked
        return picked[0] if _is_single(index) else picked

    def _positions(self, index: Any, size: int) -> Sequence[int]:
        if isinstance(index, ast.RangeDefinition):
            self._machine.spend(size // 64)
            return _within(self.range(index, size), size)
        nodes = index.values if isinstance(index, ast.DiscreteSet) else [index]
        positions = [self.integer(node, "an index") for node in nodes]
        if not all(-size <= position < size for position in positions):
            raise Mistake(f"an index is out of range for a register of size {size}")
        return [position % size for position in positions]


def _within(positions: range, size: int) -> range:
    """The specification forbids both of these, though its own examples have them."""
    if not positions:
        raise Lacking("an empty slice", "To count down, give the step as well: q[3:-1:0].")
    for end in (positions[0], positions[-1]):
        if not 0 <= end < size:
            raise Lacking(
                f"a slice that reaches past a register of size {size}",
                f"Both of its ends count, so the last index is {size - 1}.",
            )
    return positions


def _changing(name: str) -> Mistake:
    return Mistake(
        f"a gate's definition uses '{name}', which may change",
        "Make it a const, or an argument of the gate.",
    )


def _one_axis_each(indices: list[Any]) -> list[Any]:
    if len(axes := _axes(indices)) > len(indices):
        raise Mistake(_TOO_MANY_INDICES, "For several elements, write braces: c[{0, 2}].")
    return axes


def _axes(indices: list[Any]) -> list[Any]:
    """a[i, j] and a[i][j] alike as [i, j]."""
    return [axis for index in indices for axis in (index if isinstance(index, list) else [index])]


def _is_single(index: Any) -> bool:
    return not isinstance(index, ast.RangeDefinition | ast.DiscreteSet)
