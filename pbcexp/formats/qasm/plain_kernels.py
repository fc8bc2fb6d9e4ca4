"""Scan a plain OpenQASM program: registers and a flat list of gates.

A *word* is a register's name, or a statement up to its operands, such as `cx` or `inv @ rz(1)`.
Each distinct word gets a row of `words`, whose columns are named below. A *call* is a row
(word, a, b, c) with the numbers of its qubits; a measurement has its bit as b. The scanner knows
no gate, and gives up on whatever it does not expect, so that a full parser can say what is wrong.
"""

import numpy as np

from pbcexp.base.jit import Array, kernel
from pbcexp.circuits.gate_kernels import ALWAYS, CCZ, CX, CZ, MEASURE, RESET, RZ

START, STOP = 0, 1  # where the word first stands in the text
KIND = 2  # 0 until it is known; then QUBITS, BITS, or the number of a gate's operands
FIRST, SIZE = 3, 4  # of a register
LONE = 5  # 1 for a bit that is declared without a size
QUBITS, BITS = -1, -2
PHYSICAL = -3  # a qubit such as $3
ALONE = -4  # a statement without operands

KEYWORDS = b"qreg creg qubit bit barrier measure "
"""The text starts with these, which makes them the words 0 to 5."""
_QREG, _CREG, _QUBIT, _BIT, _BARRIER, _MEASURE = range(6)

_LETTER, _SPACE = 1, 2
_CLASS = np.zeros(256, np.uint8)
_CLASS[list(b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_$")] = _LETTER
_CLASS[list(b" \t\r\n")] = _SPACE
_END, _LF, _CR, _OPEN, _CLOSE, _COMMA, _MINUS, _SLASH, _0, _9 = b"\0\n\r(),-/09"
_SEMICOLON, _GREATER, _LEFT, _RIGHT, _EQUALS, _DOLLAR, _AT = b";>[]=$@"


@kernel
def scan(text: Array, words: Array, slots: Array, calls: Array, version: int) -> tuple[int, int]:
    """Fill `words` and `calls`, and return how many of each there are, or -1 for the calls.

    `text` ends with a zero byte. `slots` is an empty hash table, a power of two above `words`.
    """
    operands = np.zeros((3, 2), np.int64)  # the first wire, and a whole register's size or else 0
    n_words = n_calls = n_qubits = n_bits = n_operands = at = 0
    head, separated = -1, True
    stated_size = 0  # of `qubit[n]` or `bit[n]`, or -1 for a lone one
    assignment = 0  # how much of `c[0] = measure q[0]` is read: the bit, the sign, the keyword
    while True:
        byte = text[at]
        if _CLASS[byte] == _SPACE:
            at += 1
        elif _CLASS[byte] == _LETTER:
            start, digest = at, 0
            while _CLASS[text[at]] == _LETTER:
                digest = digest * 31 + text[at]
                at += 1
            while head < 0:  # the word goes on with each bracket, and with the name after each @
                ahead, depth = at, 0
                while _CLASS[text[ahead]] == _SPACE:
                    ahead += 1
                if text[ahead] == _AT:
                    at = ahead + 1
                    while _CLASS[text[at]] == _SPACE:
                        at += 1
                    while _CLASS[text[at]] == _LETTER:
                        digest = digest * 31 + text[at]
                        at += 1
                elif text[ahead] != _OPEN:
                    break
                while text[ahead] != _END and (depth or text[ahead] == _OPEN):
                    depth += int(text[ahead] == _OPEN) - int(text[ahead] == _CLOSE)
                    digest = digest * 31 + text[ahead]
                    at = ahead = ahead + 1

            slot = (digest * 0x2545F4914F6CDD1D >> 32) & (len(slots) - 1)
            while True:
                word = slots[slot] - 1
                if word < 0:
                    if n_words == len(words):
                        return 0, -1
                    word, n_words = n_words, n_words + 1
                    words[word, START], words[word, STOP], slots[slot] = start, at, n_words
                    break
                same, known = 0, words[word, START]
                if words[word, STOP] - known == at - start:
                    while start + same < at and text[known + same] == text[start + same]:
                        same += 1
                if start + same == at:
                    break
                slot = (slot + 1) & (len(slots) - 1)
            if at < len(KEYWORDS):
                continue

            index = -1
            if text[at] == _LEFT:
                start, index, at = at + 1, 0, at + 1
                while _0 <= text[at] <= _9 and at < start + 6:
                    index = 10 * index + text[at] - _0
                    at += 1
                if text[at] != _RIGHT or at == start or (text[start] == _0 and at > start + 1):
                    return 0, -1
                at += 1
            if head < 0:
                n_operands, separated = 0, True
                if version == 3 and words[word, KIND] == BITS:
                    head, assignment = _MEASURE, 1
                else:
                    head, stated_size = word, index
                    declares = word in (_QUBIT, _BIT)
                    if ALONE < words[word, KIND] < 0 or (version == 2 if declares else index >= 0):
                        return 0, -1
                    continue
            elif assignment == 2:
                if word != _MEASURE or index >= 0:
                    return 0, -1
                assignment, separated = 3, True
                continue
            if not separated:
                return 0, -1
            separated = False
            if head <= _BIT:
                if head >= _QUBIT:
                    index = abs(stated_size) if index < 0 else 0
                if n_operands or words[word, KIND] or word <= _MEASURE or index < 1:
                    return 0, -1
                words[word, SIZE] = index
                if head in (_QREG, _QUBIT):
                    words[word, KIND], words[word, FIRST] = QUBITS, n_qubits
                    n_qubits += index
                else:
                    words[word, KIND], words[word, FIRST] = BITS, n_bits
                    n_bits += index
                    words[word, LONE] = head == _BIT and stated_size < 0
            else:
                place = 1 - n_operands if assignment else n_operands
                kind = BITS if head == _MEASURE and place else QUBITS
                if version == 3 and kind == QUBITS and index < 0 and text[start] == _DOLLAR:
                    kind = PHYSICAL
                    if not words[word, KIND]:
                        wire = 0
                        for digit in range(start + 1, at):
                            wire = 10 * wire + text[digit] - _0
                        words[word, KIND], words[word, FIRST], words[word, SIZE] = kind, wire, 1
                if words[word, KIND] != kind or index >= words[word, SIZE]:
                    return 0, -1
                if head != _BARRIER:
                    if not 0 <= place < 3:
                        return 0, -1
                    is_whole = index < 0 and words[word, SIZE] > 1
                    operands[place, 0] = words[word, FIRST] + max(index, 0)
                    operands[place, 1] = words[word, SIZE] if is_whole else 0
            n_operands += 1
        elif byte == _SEMICOLON and not separated and assignment in (0, 3):
            if head > _BARRIER:
                if words[head, KIND] != 0 and words[head, KIND] != n_operands:
                    return 0, -1
                words[head, KIND] = n_operands
                whole = operands[0, 1]
                for i in range(1, n_operands):
                    if operands[i, 1] != whole:
                        return 0, -1
                    for j in range(i):
                        if operands[i, 0] == operands[j, 0] and head != _MEASURE:
                            return 0, -1
                if n_calls + whole >= len(calls):
                    return 0, -1
                for offset in range(max(whole, 1)):
                    calls[n_calls, 0] = head
                    for i in range(n_operands):
                        calls[n_calls, i + 1] = operands[i, 0] + offset
                    n_calls += 1
            head, separated, assignment, at = -1, True, 0, at + 1
        elif byte == _SEMICOLON and version == 3 and head >= _BARRIER and not n_operands:
            if head != _BARRIER:
                if words[head, KIND] > 0:
                    return 0, -1
                words[head, KIND] = ALONE
            head, at = -1, at + 1
        elif byte == _EQUALS and assignment == 1:
            assignment, at = 2, at + 1
        elif byte == _COMMA and not separated and head != _MEASURE:
            separated, at = True, at + 1
        elif byte == _MINUS and text[at + 1] == _GREATER and head == _MEASURE:
            if separated or assignment:
                return 0, -1
            separated, at = True, at + 2
        elif byte == _SLASH and text[at + 1] == _SLASH:
            while text[at] != _LF and text[at] != _CR and text[at] != _END:
                at += 1
        else:
            return n_words, n_calls if at == len(text) - 1 and head < 0 else -1


@kernel
def expanded_size(calls: Array, spans: Array) -> int:
    size = 0
    for i in range(len(calls)):
        size += spans[calls[i, 0], 1] - spans[calls[i, 0], 0]
    return size


@kernel
def expand(
    calls: Array, bodies: Array, spans: Array, n_bits: int, ops: Array, sources: Array
) -> tuple[int, int]:
    """Write each call's body into `ops`, and return the number of bits and of angles.

    `bodies` holds operations on the wires 0, 1 and 2. A row of `spans` gives a word's rows there,
    and an offset to its angles' numbers. Angle i of the result is angle `sources[i]` of the bodies.
    """
    at = n_angles = 0
    for i in range(len(calls)):
        word = calls[i, 0]
        for row in range(spans[word, 0], spans[word, 1]):
            code, b, c = bodies[row, 0], 0, 0
            if code in (CX, CZ, CCZ, MEASURE):
                b = calls[i, 1 + bodies[row, 2]]
                c = calls[i, 1 + bodies[row, 3]] if code == CCZ else 0
            elif code == RZ:
                sources[n_angles] = bodies[row, 2] + spans[word, 2]
                b, n_angles = n_angles, n_angles + 1
            elif code == RESET:
                b, n_bits = n_bits, n_bits + 1
            ops[at, 0], ops[at, 1] = code, calls[i, 1 + bodies[row, 1]]
            ops[at, 2], ops[at, 3], ops[at, 4] = b, c, ALWAYS
            at += 1
    return n_bits, n_angles
