"""Branches, loops and functions as straight-line code with guards.

Leaving a block early sets the guard to ZERO, and adds the old guard to those that resume after
that block. Guards of different paths exclude each other, so XOR serves as OR.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

from openqasm3 import ast

from pbcexp.base import limits
from pbcexp.circuits.gate_kernels import ONE, XOR, ZERO
from pbcexp.formats.qasm.tree.classical import values
from pbcexp.formats.qasm.tree.classical.expressions import Evaluator
from pbcexp.formats.qasm.tree.classical.machine import Machine, Qubits, Variable, check_work
from pbcexp.formats.qasm.tree.classical.types import Type
from pbcexp.formats.qasm.tree.classical.words import Word
from pbcexp.formats.qasm.tree.sizes import Sizes
from pbcexp.formats.qasm.tree.survey import Survey, always_returns
from pbcexp.formats.refusals import Lacking, Mistake

WHILE_TURNS = limits.Limit("turns of while loops", 100_000, "Check their conditions, or use for.")
_SAMPLE = 100_000  # gates and steps, about a second's work

_Turn = dict[str, Variable]
"""The loop variable for one turn, if there is one."""


@dataclass
class _Exit:
    """The end of a turn, of a loop, of a function or of the program."""

    guard: int = ZERO
    """The paths that have jumped here."""
    n_jumps: int = 0
    type: Type | None = None
    value: Any = None


class Control:
    """`run` runs a list of statements."""

    def __init__(
        self, machine: Machine, evaluator: Evaluator, sizes: Sizes, run: Callable[[list[Any]], None]
    ) -> None:
        self._machine, self._evaluator, self._sizes, self._run = machine, evaluator, sizes, run
        self._logic = machine.logic
        self._exits = {"end": _Exit()}
        self._n_open_jumps = 0  # to places that have not been reached yet
        self._functions: dict[str, Any] = {}
        self._running: list[str] = []
        self._while_turns = count(1)

    def _block(self, statements: list[Any]) -> None:
        with self._machine.scope():
            self._run(statements)

    def branch(self, node: ast.BranchingStatement) -> None:
        holds = values.truth(self._machine, self._evaluator.value(node.condition))
        if node.else_block:
            self.cases([holds, self._logic.negation(holds)], [node.if_block, node.else_block])
        else:
            self.cases([holds], [node.if_block])

    def switch(self, node: ast.SwitchStatement) -> None:
        evaluator, logic = self._evaluator, self._logic
        target, matched, tests, seen = evaluator.value(node.target), ZERO, [], set()
        for labels, _ in node.cases:
            test = ZERO
            for label in (evaluator.integer(label, "a case") for label in labels):
                if label in seen:
                    raise Mistake("a switch has the same case twice")
                seen.add(label)
                tested = evaluator.compared(node.target, target, label)
                equal = values.truth(self._machine, evaluator.binary("==", tested, label))
                if getattr(target, "signed", False):  # -1 and 3 may match the same two bits
                    equal = logic.both(equal, logic.negation(matched))
                test, matched = logic.xor(test, equal), logic.xor(matched, equal)
            tests.append(test)
        blocks = [block.statements for _, block in node.cases]
        if node.default is not None:
            tests.append(logic.negation(matched))
            blocks.append(node.default.statements)
        self.cases(tests, blocks)

    def cases(self, tests: list[int], blocks: list[list[Any]]) -> None:
        """Run each block where its test holds. The tests exclude each other."""
        machine, logic = self._machine, self._logic
        outer = resumed = machine.guard
        guards = [logic.both(outer, test) for test in tests]
        # A block may overwrite the bit that was tested, so each guard is a copy.
        # These rows match those for a QuantumCircuit, so that a seed gives the same shots for both.
        guards = [bit if bit < 0 else machine.gates.compute(XOR, bit, ZERO) for bit in guards]
        for copy, test, block in zip(guards, tests, blocks, strict=True):
            guard = machine.guard = outer if test == ONE else copy
            self._block(block)
            resumed = logic.xor(resumed, logic.xor(guard, machine.guard))
        machine.guard = resumed

    def for_loop(self, node: ast.ForInLoop) -> None:
        kind, name, items = self._evaluator.type(node.type), node.identifier.name, self._items(node)
        if isinstance(items, range):  # len() overflows on a huge range
            turns = max(0, -((items.start - items.stop) // items.step))
            middle = items.start + turns // 2 * items.step
        else:
            turns, middle = len(items), None
        size = self._sizes.of_block(node.block, {name: middle})
        limits.GATES.check(len(self._machine.gates) + turns * size)
        variables = (
            {name: Variable(kind, values.converted(self._machine, item, kind))} for item in items
        )
        self._loop(self._foreseen(variables, turns), node.block)

    def _foreseen(self, turns: Iterable[_Turn], n_turns: int) -> Iterator[_Turn]:
        """Refuse a slow loop as soon as its rate shows that it will pass a limit."""
        gates_before, steps_before = self._machine.work
        for done, turn in enumerate(turns):
            n_gates, n_steps = self._machine.work
            if done > 1 and n_gates - gates_before + n_steps - steps_before > _SAMPLE:
                check_work(
                    gates_before + (n_gates - gates_before) * n_turns // done,
                    steps_before + (n_steps - steps_before) * n_turns // done,
                )
            yield turn

    def _items(self, node: ast.ForInLoop) -> range | list[Any]:
        if isinstance(node.set_declaration, ast.RangeDefinition):
            return self._evaluator.range(node.set_declaration)
        items = self._evaluator.value(node.set_declaration)
        if isinstance(items, Word):
            return [Word((self._machine.kept(bit),)) for bit in items.bits]
        if not isinstance(items, list):
            raise Mistake("a loop runs over a range, a set, an array or bits")
        return items

    def while_loop(self, node: ast.WhileLoop) -> None:
        def turns() -> Iterator[_Turn]:
            while True:
                holds = values.truth(self._machine, self._evaluator.value(node.while_condition))
                if holds == ZERO:
                    return
                if holds != ONE or self._machine.guard != outer:
                    raise Lacking(
                        "a while loop whose end depends on a measurement",
                        "Give it a bound: a for loop with 'if (...) break;' in it.",
                    )
                WHILE_TURNS.check(next(self._while_turns))
                yield {}

        outer = self._machine.guard
        self._loop(turns(), node.block)

    def _loop(self, turns: Iterable[_Turn], block: list[Any]) -> None:
        machine = self._machine

        def turn(variables: _Turn) -> None:
            machine.spend(1)
            with machine.scope():
                for name, variable in variables.items():
                    machine.declare(name, variable)
                self._run(block)

        with self._landing("break"):
            for variables in turns:
                with self._landing("continue"):
                    turn(variables)
                if machine.guard == ZERO:
                    break

    @contextmanager
    def _landing(self, kind: str) -> Iterator[_Exit]:
        """A block that the statement `kind` leaves."""
        machine, place = self._machine, _Exit()
        exits, guard, n_open_jumps = self._exits, machine.guard, self._n_open_jumps
        self._exits = exits | {kind: place}
        yield place
        self._exits = exits
        self._n_open_jumps -= place.n_jumps
        all_are_back = self._n_open_jumps == n_open_jumps
        machine.guard = guard if all_are_back else self._logic.xor(machine.guard, place.guard)

    def jump(self, kind: str, expression: Any = None) -> None:
        machine, place = self._machine, self._exits.get(kind)
        if place is None:
            raise Mistake(f"'{kind}' stands outside what it would leave")
        if expression is not None:
            if place.type is None:
                raise Mistake("the function declares no type for what it returns")
            value = values.converted(machine, self._evaluator.value(expression), place.type)
            first = place.value is None
            place.value = (
                value if first else values.chosen(machine, machine.guard, value, place.value)
            )
        place.guard, machine.guard = self._logic.xor(place.guard, machine.guard), ZERO
        place.n_jumps += 1
        self._n_open_jumps += 1

    def define(self, node: ast.SubroutineDefinition | ast.ExternDeclaration) -> None:
        name = node.name.name
        if name in self._functions:
            raise Mistake(f"the function '{name}' is already defined")
        self._functions[name] = node
        if isinstance(node, ast.SubroutineDefinition):
            if name in Survey(node.body).functions:
                raise _recursion(name)
            self._sizes.define(node)

    def call(self, call: ast.FunctionCall) -> Any:
        """What the program's own function returns, or NotImplemented if it has none of the name."""
        machine, name = self._machine, call.name.name
        if (node := self._functions.get(name)) is None:
            return NotImplemented
        if isinstance(node, ast.ExternDeclaration):
            raise Lacking(f"extern functions, such as '{name}'", "Write it as a def.")
        if name in self._running:
            raise _recursion(name)
        if len(call.arguments) != len(node.arguments):
            raise Mistake(f"'{name}' takes {len(node.arguments)} arguments")
        limits.GATES.check(len(machine.gates) + self._sizes.of_name[name])
        given = [self._evaluator.value(argument) for argument in call.arguments]
        wires = [wire for value in given for wire in getattr(value, "wires", ())]
        machine.spend(len(wires) // 64)
        if len(set(wires)) < len(wires):
            raise Mistake(f"'{name}' is given the same qubit twice")
        self._running.append(name)
        with machine.scope(isolated=True), self._landing("return") as place:
            variables = [
                machine.declare(argument.name.name, self._parameter(argument, value))
                for argument, value in zip(node.arguments, given, strict=True)
            ]
            place.type = self._evaluator.type(node.return_type) if node.return_type else None
            self._block(node.body)
            if place.value is not None and machine.guard != ZERO and not always_returns(node.body):
                machine.notice(
                    f"For some outcomes '{name}' may end without a return, and its value then "
                    "means nothing. End it with a return."
                )
        self._running.pop()
        for argument, source, variable in zip(
            node.arguments, call.arguments, variables, strict=True
        ):
            if getattr(argument, "access", None) is ast.AccessControl.mutable:
                if not isinstance(source, ast.Identifier):
                    raise Lacking("a mutable slice of an array", "Pass the whole array.")
                self._evaluator.store(source, variable.value)
        return place.value

    def _parameter(self, argument: Any, value: Any) -> Variable:
        if isinstance(argument, ast.ClassicalArgument):
            kind = self._evaluator.type(argument.type)
            is_const = argument.access is ast.AccessControl.readonly
            return Variable(kind, values.converted(self._machine, value, kind), is_const)
        qubits = values.as_qubits(value)
        size = self._evaluator.size(argument.size) if argument.size else 1
        if len(qubits.wires) != size:
            raise Mistake(f"'{argument.name.name}' takes {size} qubits, not {len(qubits.wires)}")
        return Variable(Type("qubit"), Qubits(qubits.wires, not argument.size), const=True)


def _recursion(name: str) -> Lacking:
    return Lacking(f"a def that calls itself, as '{name}' does", "Write it as a for loop.")
