"""Steps on tables of terms. A term is a row: the words of its short key, then its weight's bits.

`masks[row]` has the masks of a `slots.Row`, each of as many words as a key. `shape` is a tuple with
an entry for each word, so that the loops over words are unrolled; an empty one serves any number.
`lost` gathers the dropped weights' magnitudes, and their squares.
The loops avoid branches, since which way a term goes is as good as random.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from pbcexp.base.jit import Array, borrowing_kernel, kernel
from pbcexp.base.packed_kernels import lowest_bit, popcount

NEW_SLOT, FILLING, CHOSEN, GUARD, SHIFT, SIGNS, SIDE, SURVIVING, PENALTIES = range(9)

LEVELS_PER_OCTAVE, PENALTIES_PER_OCTAVE, N_LEVELS = 16, 4, 1024
"""A term's level is the logarithm of its weight, less its slots' penalties: 2 is at the top."""
_LEVEL_OF_ZERO = N_LEVELS - 1024 * LEVELS_PER_OCTAVE
_LEVELS_PER_PENALTY = LEVELS_PER_OCTAVE // PENALTIES_PER_OCTAVE
_UNSIGNED = 2**63 - 1
_GOLDEN = -0x61C8864680B583EB


@intrinsic
def _weight(typing_context: Any, word: Any) -> Any:
    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(types.float64))

    return types.float64(types.int64), code


@intrinsic
def _word(typing_context: Any, weight: Any) -> Any:
    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(types.int64))

    return types.int64(types.float64), code


@intrinsic
def _at(typing_context: Any, index: Any) -> Any:
    """An unsigned index, which numba does not test for counting from the end."""
    return types.uint64(types.int64), lambda context, builder, _, args: args[0]


@intrinsic
def _opaque(typing_context: Any, word: Any) -> Any:
    """Hide that a word is 0 or all ones, or the compiler turns masking by it into a branch."""

    def code(context: Any, builder: Any, _: Any, args: Any) -> Any:
        identity = ir.FunctionType(args[0].type, [args[0].type])
        return builder.asm(identity, "", "=r,0", args, side_effect=False)

    return types.int64(types.int64), code


@borrowing_kernel
def _level(magnitude: int, penalty: int) -> int:
    return (magnitude >> 48) + _LEVEL_OF_ZERO - _LEVELS_PER_PENALTY * penalty


@borrowing_kernel
def _penalty(key: int, masks: Array, word: int, words: int) -> int:
    first = PENALTIES * words + word
    return (
        popcount(key & masks[_at(first)])
        + 2 * popcount(key & masks[_at(first + words)])
        + 4 * popcount(key & masks[_at(first + 2 * words)])
    )


@borrowing_kernel
def _holds(terms: Array, start: int, masks: Array, mask: int, words: int) -> int:
    shared = 0
    for word in range(words):
        shared ^= terms[_at(start + word)] & masks[_at(mask * words + word)]
    return popcount(shared) & 1


@borrowing_kernel
def _fill(terms: Array, count: int, masks: Array, words: int, shape: Any) -> None:
    words = len(shape) or words
    for term in range(count):
        start = term * (words + 1)
        filled = _opaque(-_holds(terms, start, masks, FILLING, words))
        for word in range(words):
            terms[_at(start + word)] |= filled & masks[_at(NEW_SLOT * words + word)]


@borrowing_kernel
def _part(
    terms: Array, count: int, pairs: Array, masks: Array, words: int, shape: Any
) -> tuple[int, int]:
    """Move the chosen terms to `pairs`, and close up the others. Return how many there are of each.

    A pair is a row: the key without the side, its weight, and its partner's.
    """
    words, n_left, n_pairs = len(shape) or words, 0, 0
    for first in range(0, count, 64):
        chosen = left = 0
        for term in range(min(first + 64, count) - 1, first - 1, -1):
            start = term * (words + 1)
            is_chosen = _holds(terms, start, masks, CHOSEN, words)
            chosen = 2 * chosen + (is_chosen & _holds(terms, start, masks, GUARD, words))
            left = 2 * left + _holds(terms, start, masks, SURVIVING, words)
        left &= ~chosen
        while chosen:
            start, pair = (first + lowest_bit(chosen)) * (words + 1), n_pairs * (words + 2)
            side = _opaque(-_holds(terms, start, masks, SIDE, words))
            weight = terms[_at(start + words)]
            for word in range(words):
                shift = side & masks[_at(SHIFT * words + word)]
                pairs[_at(pair + word)] = terms[_at(start + word)] ^ shift
            pairs[_at(pair + words)], pairs[_at(pair + words + 1)] = weight & ~side, weight & side
            n_pairs, chosen = n_pairs + 1, chosen & chosen - 1
        while left:
            start = (first + lowest_bit(left)) * (words + 1)
            for word in range(words + 1):
                terms[_at(n_left * (words + 1) + word)] = terms[_at(start + word)]
            n_left, left = n_left + 1, left & left - 1
    return n_left, n_pairs


@borrowing_kernel
def _join(pairs: Array, count: int, table: Array, words: int, shape: Any) -> int:
    """Join the halves of each pair, by a hash table of rows that is at most a quarter full."""
    words, n_joined, bits = len(shape) or words, 0, 2
    while 1 << bits < 4 * count:
        bits += 1
    for place in range(1 << bits):
        table[_at(place)] = -1
    for half in range(count):
        source, fresh, place = half * (words + 2), n_joined * (words + 2), 0
        without, with_side = pairs[_at(source + words)], pairs[_at(source + words + 1)]
        for word in range(words):
            key = pairs[_at(fresh + word)] = pairs[_at(source + word)]
            place = (place ^ key ^ key >> 21) * _GOLDEN
        pairs[_at(fresh + words)] = pairs[_at(fresh + words + 1)] = 0
        place >>= 64 - bits
        while True:
            place &= (1 << bits) - 1
            found, difference = np.int64(table[_at(place)]), 0
            is_new = _opaque(found >> 63)
            found ^= is_new & (found ^ n_joined)
            target = found * (words + 2)
            for word in range(words):
                difference |= pairs[_at(target + word)] ^ pairs[_at(fresh + word)]
            if not difference:
                break
            place += 1
        table[_at(place)] = found
        pairs[_at(target + words)] |= without
        pairs[_at(target + words + 1)] |= with_side
        n_joined -= is_new
    return n_joined


@borrowing_kernel
def _share(
    pairs: Array,
    n_pairs: int,
    terms: Array,
    count: int,
    masks: Array,
    matrix: Array,
    floor: int,
    cancelled: float,
    lost: Array,
    words: int,
    shape: Any,
) -> int:
    """Append each pair's two terms. Return how many are kept.

    A term that vanishes or is below `floor` leaves a gap: a key of zeros, for which nothing holds.
    """
    words, n_kept, dropped, squares = len(shape) or words, 0, 0.0, 0.0
    stay, move, partner_stay, partner_move = matrix[0], matrix[1], matrix[2], matrix[3]
    if _holds(masks, SHIFT * words, masks, SIGNS, words):
        partner_move = -partner_move
    for pair in range(n_pairs):
        source = pair * (words + 2)
        sign = _holds(pairs, source, masks, SIGNS, words) << 63
        own, partner = pairs[_at(source + words)], pairs[_at(source + words + 1)]
        own_weight = stay * _weight(own) + partner_move * _weight(partner ^ sign)
        partner_weight = partner_stay * _weight(partner) + move * _weight(own ^ sign)
        for side in range(2):
            target, surviving, penalty = (count + 2 * pair + side) * (words + 1), 0, 0
            for word in range(words):
                key = pairs[_at(source + word)] ^ -side & masks[_at(SHIFT * words + word)]
                surviving ^= key & masks[_at(SURVIVING * words + word)]
                penalty += _penalty(key, masks, word, words)
            weight = _word(partner_weight if side else own_weight)
            magnitude = weight & _UNSIGNED
            counts = _opaque(_word(cancelled) - magnitude >> 63) & -(popcount(surviving) & 1)
            kept = counts & _opaque(floor - 1 - _level(magnitude, penalty) >> 63)
            for word in range(words):
                key = pairs[_at(source + word)] ^ -side & masks[_at(SHIFT * words + word)]
                terms[_at(target + word)] = key & kept
            terms[_at(target + words)] = weight
            loss = _weight(magnitude & (kept ^ counts))
            n_kept, dropped, squares = n_kept - kept, dropped + loss, squares + loss * loss
    lost[0], lost[1] = lost[0] + dropped, lost[1] + squares
    return n_kept


@borrowing_kernel
def _copy(target: Array, start: int, source: Array, source_start: int, size: int) -> None:
    for word in range(size):
        target[_at(start + word)] = source[_at(source_start + word)]


@kernel
def advance(
    source: Array,
    edges: Array,
    masks: Array,
    matrices: Array,
    floor: int,
    cancelled: float,
    most: int,
    lost: Array,
    words: int,
    shape: Any,
) -> tuple[Array, int]:
    """Take the buckets between `edges` through some steps, one bucket at a time.

    Return their terms, and the number handled, or -1 if a bucket grew to more than `most`.
    """
    room = total = work = 0
    terms = pairs = np.empty(0, np.int64)
    table = np.empty(0, np.int32)
    result = np.empty(2 * (edges[-1] - edges[0]) * (words + 1), np.int64)
    closing_up = np.zeros(PENALTIES * words, np.int64)
    closing_up[SURVIVING * words] = 1
    for bucket in range(len(edges) - 1):
        count = n_kept = edges[bucket + 1] - edges[bucket]
        for row in range(len(masks)):
            if row == 0 or n_kept >= room:
                earlier, start = (terms, 0) if row else (source, edges[bucket] * (words + 1))
                if n_kept >= room:
                    room = 2 * max(n_kept, count) + 1
                    terms = np.empty(2 * room * (words + 1), np.int64)
                    pairs = np.empty(room * (words + 2), np.int64)
                    table = np.empty(8 * room, np.int32)
                _copy(terms, 0, earlier, start, count * (words + 1))
            work += n_kept
            step, is_new = masks[row], False
            for word in range(words):
                is_new |= step[NEW_SLOT * words + word] != 0
            if is_new:
                _fill(terms, count, step, words, shape)
            count, n_pairs = _part(terms, count, pairs, step, words, shape)
            if not is_new:
                n_pairs = _join(pairs, n_pairs, table, words, shape)
            matrix = matrices[row]
            n_kept = count + _share(
                pairs, n_pairs, terms, count, step, matrix, floor, cancelled, lost, words, shape
            )
            count += 2 * n_pairs
            if n_kept > most:
                return result, -1
        count, _ = _part(terms, count, pairs, closing_up, words, shape)
        size = count * (words + 1)
        if total + size > len(result):
            earlier, result = result, np.empty(2 * (total + size), np.int64)
            _copy(result, 0, earlier, 0, total)
        _copy(result, total, terms, 0, size)
        total += size
    return result[:total], work


@borrowing_kernel
def grade(terms: Array, masks: Array, levels: Array, counts: Array, words: int, shape: Any) -> None:
    """Write each term's level, and count the terms of each level."""
    words = len(shape) or words
    for term in range(len(levels)):
        source, penalty = term * (words + 1), 0
        for word in range(words):
            penalty += _penalty(terms[_at(source + word)], masks, word, words)
        level = _level(terms[_at(source + words)] & _UNSIGNED, penalty)
        level = levels[_at(term)] = min(max(level, 0), N_LEVELS - 1)
        counts[_at(level)] += 1


@borrowing_kernel
def address(
    terms: Array,
    labels: Array,
    cut: int,
    ties: int,
    digits: Array,
    sizes: Array,
    lost: Array,
    words: int,
    shape: Any,
) -> None:
    """Replace each level by a bucket, and count their sizes.

    The terms below `cut`, and all but the first `ties` at it, go to the last bucket. Binary digit
    d of another's bucket says whether the mask `digits[d]` holds.
    """
    words, dropped, squares, last = len(shape) or words, 0.0, 0.0, len(sizes) - 1
    for term in range(len(labels)):
        source, bucket, level = term * (words + 1), 0, labels[_at(term)]
        for digit in range(len(digits) // words):
            shared = 0
            for word in range(words):
                shared ^= terms[_at(source + word)] & digits[_at(digit * words + word)]
            bucket = 2 * bucket + (popcount(shared) & 1)
        ties -= level == cut
        is_dropped = _opaque(level - cut + (ties >> 63) >> 63)
        loss = abs(_weight(terms[_at(source + words)] & is_dropped))
        dropped, squares = dropped + loss, squares + loss * loss
        bucket = labels[_at(term)] = bucket ^ is_dropped & (bucket ^ last)
        sizes[_at(bucket)] += 1
    lost[0], lost[1] = dropped, squares


@borrowing_kernel
def scatter(terms: Array, buckets: Array, ends: Array, out: Array, words: int, shape: Any) -> None:
    """Append each term to its bucket. The last bucket never grows."""
    words, last = len(shape) or words, len(ends) - 1
    for term in range(len(buckets)):
        bucket = np.int64(buckets[_at(term)])
        target = ends[_at(bucket)]
        ends[_at(bucket)] = target + (bucket != last)
        for word in range(words + 1):
            out[_at(target * (words + 1) + word)] = terms[_at(term * (words + 1) + word)]
