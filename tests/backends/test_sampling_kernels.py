"""Shots are drawn and unpacked 64 at a time; plain NumPy is the oracle."""

import numpy as np
import pytest

from pbcexp.backends.exact.static.sampling_kernels import draw_indices, guide_table, write_outputs


@pytest.mark.parametrize("n_outputs", [1, 15, 16, 17, 100])
@pytest.mark.parametrize("shots", [1, 64, 200])
def test_slices_are_unpacked_into_their_own_rows_alone(n_outputs, shots):
    n_words = (shots + 63) // 64
    slices = np.random.default_rng(shots).integers(-(2**63), 2**63, (1 + n_outputs, n_words))
    rows, memory = np.arange(1, 1 + n_outputs), np.full((shots + 2, n_outputs), 7, np.uint8)
    write_outputs(slices, 0, 0, 0, rows, rows, memory[1:-1], 0, n_words)
    expected = np.unpackbits(slices[1:].view(np.uint8), axis=1, bitorder="little")
    assert (memory[1:-1] == expected.T[:shots]).all()
    assert (memory[[0, -1]] == 7).all()


@pytest.mark.parametrize("index", [0, 1, 0b1011001, 1023])
def test_a_certain_index_fills_the_slices_of_its_bits(index):
    table, slices = (np.arange(1024) >= index).astype(float), np.empty((10, 2), np.int64)
    draw_indices(table, guide_table(table, 16), 5, 0, slices, 0, 2)
    assert slices.T.tolist() == [[-(index >> bit & 1) for bit in range(10)]] * 2
