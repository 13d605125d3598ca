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
from sofverify.simulate.lanes import WIDTH, dot4, flush, fma, load, splat, store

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


def _ziggurat(layers: int = 256, tail: float = 3.6541528853610088) -> tuple[Array, Array]:
    """Marsaglia and Tsang's layers of equal area under exp(−x²/2): their widths, and the heights there."""
    area = tail * math.exp(-(tail**2) / 2) + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    widths = [area * math.exp(tail**2 / 2), tail]
    while len(widths) < layers:
        widths.append(math.sqrt(-2 * math.log(area / widths[-1] + math.exp(-(widths[-1] ** 2) / 2))))
    edges = np.array([*widths, 0.0])
    return edges, np.exp(-(edges**2) / 2)


_WIDTHS, _HEIGHTS = _ziggurat()
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@_inlined
def _uniform(counter: Any) -> float:
    """In (0, 1]."""
    return (np.int64(_mix(counter) >> np.uint64(11)) + 1) * 2.0**-53


@_compiled
def draw_start(key: int, label: int, on_sphere: bool, state: Array) -> None:
    """Fill ``state`` with the start of this label: standard normal, or on the sphere of radius √n.

    The start is a hash of key and label, so no table of starts is kept.
    """
    counter = _mix(np.uint64(key) + _mix(np.uint64(label) + _GOLDEN))
    n, filled, squares = len(state), 0, 0.0
    while filled < n:
        counter += _GOLDEN
        bits = np.int64(_mix(counter))
        layer = bits & 255
        x = ((bits >> 10) + 0.5) * 2.0**-53 * _WIDTHS[layer]
        if abs(x) >= _WIDTHS[layer + 1]:
            counter += _GOLDEN
            if layer:
                height = _HEIGHTS[layer] + _uniform(counter) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
                if height > math.exp(-x * x / 2):
                    continue
            else:
                while True:
                    beyond = -math.log(_uniform(counter)) / _WIDTHS[1]
                    counter += _GOLDEN + _GOLDEN
                    if -2 * math.log(_uniform(counter - _GOLDEN)) > beyond * beyond:
                        break
                x = math.copysign(_WIDTHS[1] + beyond, x)
        state[filled] = x
        squares += x * x
        filled += 1
    if on_sphere:
        for i in range(n):
            state[i] *= math.sqrt(n / squares)


@_compiled
def _four_state_steps(loop: Array, F: Array, z: Array, costs: Array, steps: int, m: int) -> None:
    """Up to four states fit in registers, with each lane's closed loop formed beforehand."""
    a, b, c, d = load(z, 0), load(z, 1), load(z, 2), load(z, 3)
    zero = splat(0.0)
    for t in range(steps):
        cost = fma(a, a, fma(b, b, fma(c, c, fma(d, d, zero))))
        for k in range(m):
            u = dot4(F, 4 * k, a, b, c, d)
            cost = fma(u, u, cost)
        store(costs, t, cost)
        a, b, c, d = (
            dot4(loop, 0, a, b, c, d),
            dot4(loop, 4, a, b, c, d),
            dot4(loop, 8, a, b, c, d),
            dot4(loop, 12, a, b, c, d),
        )
    store(z, 0, a)
    store(z, 1, b)
    store(z, 2, c)
    store(z, 3, d)


@_compiled
def _step(AB: Array, F: Array, z: Array, following: Array, costs: Array, t: int, size: int, m: int) -> None:
    """One step from z = (x, u) to ``following``, with its stage cost into row t of ``costs``."""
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
    store(costs, t, cost)


@_compiled
def _rows(count: int) -> Array:
    """Scratch rows that start on a cache line: a vector that straddles two is loaded far more slowly."""
    block = np.empty((count + 1) * WIDTH)
    skip = -(np.int64(block.ctypes.data) // 8) % WIDTH
    return block[skip : skip + count * WIDTH].reshape(count, WIDTH)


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
    AB, start = np.empty(len(packed)), np.empty(n)
    for i in range(len(packed)):
        AB[i] = packed[i] * math.sqrt(discount)
    z, following, raw = _rows(size + m), _rows(size + m), _rows(n)
    F, K, loop = _rows(m * size), _rows(m * p), _rows(ROWS * ROWS)
    totals, costs = _rows(1), _rows(_STRIDE)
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

        if size == ROWS:
            for i in range(ROWS):
                for j in range(ROWS):
                    value = splat(AB[j * ROWS + i])
                    for k in range(m):
                        value = fma(splat(AB[(ROWS + k) * ROWS + i]), load(F, k * ROWS + j), value)
                    store(loop, i * ROWS + j, value)

        store(totals, 0, zero)
        done = 0
        while done < horizon:
            steps = min(_STRIDE, horizon - done)
            if size == ROWS:
                _four_state_steps(loop, F, z, costs, steps, m)
            else:
                for t in range(0, steps, 2):
                    _step(AB, F, z, following, costs, t, size, m)
                    _step(AB, F, following, z, costs, t + 1, size, m)
            if stages:
                for lane in range(live):
                    over = totals[0, lane] == np.inf
                    for t in range(steps):
                        over = over or not costs[t, lane] < np.inf
                        out[first + lane, done + t] = np.inf if over else costs[t, lane]
                    totals[0, lane] = np.inf if over else 0.0
                for lane in range(live, WIDTH):
                    totals[0, lane] = np.inf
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
