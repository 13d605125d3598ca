"""The compiled rollout kernel.

It works in coordinates where Q and R are identities. With F = KC, one step is

    u = Fx,   cost = ‖x‖² + ‖u‖²,   x⁺ = √γ(Ax − Bu).

Eight rollouts advance together, one in each SIMD lane. Numba's cache watches this file alone: after
editing lanes.py, delete the __pycache__ folder.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from sofverify.arrays import Array
from sofverify.simulate.lanes import WIDTH, flush, fma, load, splat, store

ROWS = 4
"""States are padded to a multiple of this, the number of rows that are updated at once."""

# Arithmetic on denormals can be a hundred times slower. Every _STRIDE steps, states whose square is
# about to become one are set to zero, and a block whose rollouts are all over stops.
_STRIDE = 16
_FLOOR = 1e-290

_compiled = njit(cache=True, nogil=True, error_model="numpy")
_inlined = njit(inline="always", error_model="numpy")


@_inlined
def _mix(z: Any) -> Any:
    """The SplitMix64 output function."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@_compiled
def draw_start(key: int, label: int, on_sphere: bool, state: Array) -> None:
    """Fill ``state`` with the start of this label: standard normal, or on the sphere of radius √n.

    The start is a hash of key and label, so no table of starts is kept.
    """
    step = np.uint64(0x9E3779B97F4A7C15)
    counter = _mix(np.uint64(key) + _mix(np.uint64(label) + step))
    n, filled, squares = len(state), 0, 0.0
    while filled < n:  # Marsaglia's polar method
        a = np.int64(_mix(counter + step)) * 2.0**-63
        counter += step + step
        b = np.int64(_mix(counter)) * 2.0**-63
        radius = a * a + b * b
        if 0.0 < radius < 1.0:
            scale = math.sqrt(-2.0 * math.log(radius) / radius)
            state[filled] = a * scale
            if filled + 1 < n:
                state[filled + 1] = b * scale
            filled += 2
    if on_sphere:
        for i in range(n):
            squares += state[i] * state[i]
        scale = math.sqrt(n / squares)
        for i in range(n):
            state[i] *= scale


@_inlined
def _step(AB: Array, F: Array, z: Array, following: Array, size: int, m: int) -> Any:
    """One step from z = (x, u) to ``following``; returns the stage cost."""
    zero = splat(0.0)
    cost = zero
    for k in range(m):
        even, odd = zero, zero
        for j in range(0, size, 2):
            even = fma(load(F, k * size + j), load(z, j), even)
            odd = fma(load(F, k * size + j + 1), load(z, j + 1), odd)
        u = fma(splat(1.0), even, odd)
        store(z, size + k, u)
        cost = fma(u, u, cost)
    for block in range(size // ROWS):
        a, b, c, d = zero, zero, zero, zero
        for j in range(size + m):
            entry = load(z, j)
            at = (block * (size + m) + j) * ROWS
            a = fma(splat(AB[at]), entry, a)
            b = fma(splat(AB[at + 1]), entry, b)
            c = fma(splat(AB[at + 2]), entry, c)
            d = fma(splat(AB[at + 3]), entry, d)
        i = block * ROWS
        for row in range(i, i + ROWS):
            cost = fma(load(z, row), load(z, row), cost)
        store(following, i, a)
        store(following, i + 1, b)
        store(following, i + 2, c)
        store(following, i + 3, d)
    return cost


@_inlined
def _settle(z: Array, size: int, totals: Array) -> bool:
    """Flush tiny states; return whether every lane has died out or overflowed."""
    for i in range(size):
        store(z, i, flush(load(z, i), splat(_FLOOR)))
    for lane in range(WIDTH):
        if totals[0, lane] < np.inf:
            for i in range(size):
                if z[i, lane] != 0.0:
                    return False
    return True


@_compiled
def roll_out(
    packed: Array,
    maps: Array,
    key: int,
    on_sphere: bool,
    gains: Array,
    starts: Array,
    discount: float,
    horizon: int,
    out: Array,
) -> None:
    """Write stage costs to ``out`` of shape (N, horizon), or their sums if it has one column.

    ``packed`` is [A, −B] in blocks of ROWS rows. ``maps`` stacks three matrices, each padded with
    zeros on the right: the change of state coordinates, C, and the change of input coordinates.
    """
    count, m, p = gains.shape
    n = len(maps) - p - m
    size = -(-n // ROWS) * ROWS
    AB = packed * math.sqrt(discount)
    z, following = np.zeros((size + m, WIDTH)), np.zeros((size + m, WIDTH))
    F, K = np.zeros((m * size, WIDTH)), np.zeros((m * p, WIDTH))
    raw, start = np.zeros((n, WIDTH)), np.zeros(n)
    totals, costs = np.zeros((1, WIDTH)), np.zeros((_STRIDE, WIDTH))
    stages = out.shape[1] > 1
    zero = splat(0.0)

    for first in range(0, count, WIDTH):
        live = min(WIDTH, count - first)
        for lane in range(WIDTH):
            row = first + min(lane, live - 1)
            if lane == 0 or starts[row] != starts[row - 1] and lane < live:
                draw_start(key, starts[row], on_sphere, start)
            for i in range(n):
                raw[i, lane] = start[i]
            for k in range(m):
                for j in range(p):
                    K[k * p + j, lane] = gains[row, k, j]
        for i in range(size):
            value = zero
            for j in range(i, n):
                value = fma(splat(maps[i, j]), load(raw, j), value)
            store(z, i, value)
        for i in range(m * size):
            store(F, i, zero)
        for k in range(m):
            for j in range(p):
                value = zero
                for other in range(k, m):
                    value = fma(splat(maps[n + p + k, other]), load(K, other * p + j), value)
                for i in range(n):
                    store(F, k * size + i, fma(value, splat(maps[n + j, i]), load(F, k * size + i)))

        store(totals, 0, zero)
        done = 0
        while done < horizon:
            steps = min(_STRIDE, horizon - done)
            for t in range(0, steps, 2):
                store(costs, t, _step(AB, F, z, following, size, m))
                store(costs, t + 1, _step(AB, F, following, z, size, m))
            if stages:
                for lane in range(live):
                    over = totals[0, lane] == np.inf
                    for t in range(steps):
                        over = over or not costs[t, lane] < np.inf
                        out[first + lane, done + t] = np.inf if over else costs[t, lane]
                    totals[0, lane] = np.inf if over else 0.0
                totals[0, live:] = np.inf
            else:
                total = load(totals, 0)
                for t in range(steps):
                    total = fma(splat(1.0), load(costs, t), total)
                store(totals, 0, total)
            done += steps
            if _settle(z, size, totals):
                break
        for lane in range(live):
            rest = totals[0, lane] if totals[0, lane] < np.inf else np.inf
            for t in range(done if stages else 0, out.shape[1]):
                out[first + lane, t] = rest
