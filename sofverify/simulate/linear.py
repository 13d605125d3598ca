"""The built-in simulator of a linear plant."""

import math
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
from numpy.typing import ArrayLike

from sofverify.arrays import Array
from sofverify.errors import InputError, check_choice, check_count
from sofverify.plant import Plant
from sofverify.simulate.kernel import ROWS, draw_start, roll_out
from sofverify.simulate.lanes import WIDTH

_THREADED_WORK = 8e6
"""Multiply-adds in a batch above which starting threads pays."""

_CHUNK = 8192
"""Rollouts handed to the kernel at once, which keeps the copy of a broadcast array of gains small."""


class LinearSimulator:
    """Compiled rollouts of a discrete `Plant`.

    Parameters
    ----------
    plant : Plant
    seed : int
        Fixes which initial state each start label stands for.
    starts : {"gaussian", "sphere"}
        Standard normal starts, as in the paper's experiments, or starts on the sphere of radius √n,
        which meet its Assumption 1. Both have identity covariance.
    threads : int, optional
        Threads for large batches; by default NUMBA_NUM_THREADS, which is every core. Results are
        the same bit for bit at any count.
    """

    linear = True
    noisy = False

    def __init__(
        self, plant: Plant, seed: int = 0, starts: str = "gaussian", threads: int | None = None
    ) -> None:
        plant.require_discrete()
        check_count("seed", seed, least=0)
        check_choice("starts", starts, ("gaussian", "sphere"))
        self.threads = numba.config.NUMBA_NUM_THREADS if threads is None else threads
        check_count("threads", self.threads)
        n, m, p = plant.n, plant.m, plant.p
        self.n_inputs, self.n_outputs, self._n = m, p, n
        self._key = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0] >> np.uint64(1))
        self._on_sphere = starts == "sphere"
        self._work_per_step = n * (n + 2 * m)

        # With Q = SᵀS and R = TᵀT, the stage cost in the coordinates Sx and Tu is a sum of squares.
        S, T = np.linalg.cholesky(plant.Q).T, np.linalg.cholesky(plant.R).T
        S_inverse = np.linalg.inv(S)
        size = math.ceil(n / ROWS) * ROWS
        AB = np.zeros((size, size + m))
        AB[:n, :n] = S @ plant.A @ S_inverse
        AB[:n, size:] = -S @ plant.B @ np.linalg.inv(T)
        self._packed = AB.reshape(-1, ROWS, size + m).transpose(0, 2, 1).ravel()
        self._maps = np.zeros((n + p + m, max(n, m)))
        self._maps[:n, :n] = S
        self._maps[n : n + p, :n] = plant.C @ S_inverse
        self._maps[n + p :, :m] = T

    def stage_costs(self, gains: ArrayLike, starts: ArrayLike, discount: float, horizon: int) -> Array:
        """Discounted stage costs, of shape (N, horizon); see `Simulator.stage_costs`."""
        return self._run(gains, starts, discount, horizon, columns=horizon)

    def summed_costs(self, gains: ArrayLike, starts: ArrayLike, discount: float, horizon: int) -> Array:
        """The row sums of `stage_costs`, with no memory spent beyond the N results."""
        return self._run(gains, starts, discount, horizon, columns=1)[:, 0]

    def initial_states(self, starts: ArrayLike) -> Array:
        """The initial states that these labels stand for, of shape (N, n). Learners never see them."""
        labels = np.asarray(starts, dtype=np.int64)
        states = np.empty((len(labels), self._n))
        for label, state in zip(labels, states, strict=True):
            draw_start(self._key, label, self._on_sphere, state)
        return states

    def _run(self, gains: ArrayLike, starts: ArrayLike, discount: float, horizon: int, columns: int) -> Array:
        K, labels = np.asarray(gains, dtype=float), np.asarray(starts)
        if K.shape[1:] != (self.n_inputs, self.n_outputs) or labels.shape != K.shape[:1]:
            raise InputError(
                f"gains has shape {K.shape} and starts {labels.shape}. "
                f"They must be (N, {self.n_inputs}, {self.n_outputs}) and (N,)."
            )
        if labels.size and labels.dtype.kind not in "iu":
            raise InputError("starts must be integer labels, not states.")
        if not 0 <= discount < math.inf:
            raise InputError(f"discount is {discount!r}. It must be finite and not negative.")
        if type(horizon) is not int or horizon < 1:
            check_count("horizon", horizon)
        out, count = np.empty((len(K), columns)), len(K)
        threads = self.threads if count * horizon * self._work_per_step > _THREADED_WORK else 1
        if threads == 1 and count <= _CHUNK:
            self._fill(K, labels, discount, horizon, out)
            return out
        chunk = min(_CHUNK, WIDTH * math.ceil(count / (WIDTH * threads)))

        def fill_from(first: int) -> None:
            rows = slice(first, first + chunk)
            self._fill(K[rows], labels[rows], discount, horizon, out[rows])

        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(fill_from, range(0, count, chunk)))
        return out

    def _fill(self, K: Array, labels: Array, discount: float, horizon: int, out: Array) -> None:
        # Copies have the one layout that is compiled, whatever the caller passed.
        batch = K.copy(), labels.astype(np.int64), float(discount), int(horizon)
        roll_out(self._packed, self._maps, self._key, self._on_sphere, *batch, out)
