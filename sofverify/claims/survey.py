"""Where an audit checks the claims: at gains along the run, and at perturbations of them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from sofverify.arrays import Array, unit_directions
from sofverify.claims.calibration import Calibration
from sofverify.claims.case import Case
from sofverify.claims.outcome import WORST_ACCURACY
from sofverify.claims.point import Point, Site
from sofverify.claims.registry import require
from sofverify.claims.trace import Trace
from sofverify.learn import Run
from sofverify.oracle.lyapunov import solve_seconds

_NOMINAL_SECONDS = 8.0
_SOLVES_PER_CASE = 40
_MOST_CASES = 112
LARGEST_HESSIAN = 64


class Survey:
    """A plant, its run and the points chosen on it.

    ``effort`` is the number of multiply-adds that one claim may spend on rollouts.
    """

    def __init__(
        self, calibration: Calibration, run: Run, verdict: str, seed: int, effort: float = 2e9
    ) -> None:
        self.calibration, self.plant, self.run = calibration, calibration.plant, run
        self.trace = Trace(calibration, run)
        self.verdict, self.seed, self.effort = verdict, seed, effort
        cases = int(
            np.clip(_NOMINAL_SECONDS / (_SOLVES_PER_CASE * solve_seconds(self.plant.n)), 2, _MOST_CASES)
        )
        self._per_site = 4 if cases >= 16 else 1
        self._site_count = cases // self._per_site

    def rng(self, purpose: str) -> np.random.Generator:
        """Each purpose has its own stream, so one claim's draws never change another's."""
        return np.random.default_rng([self.seed, *purpose.encode()])

    @cached_property
    def anchors(self) -> list[tuple[Site, float]]:
        """Gains of the run, from its start to its end, each with the run's own Ĵ/J."""
        count, gain = max(2, self._site_count // 2), self.run.gain
        if self.run.method == "given":
            top = min(1.0, 0.99 / max(self.plant.spectral_radius(gain), 1e-9) ** 2)
            places = [(gain, top * share, math.nan) for share in np.geomspace(0.1, 1, min(count, 8))]
        else:
            stages = self.trace.stages
            chosen = sorted({round(k) for k in np.linspace(0, len(stages) - 1, count - 2) if stages})
            places = [(self.calibration.start.K, self.calibration.gamma0, math.nan)]
            places += [(s.gain, s.gamma, s.cost_estimate) for s in (stages[k].stage for k in chosen)]
            places += [(gain, min(1.0, self.run.gamma[-1]), math.nan)] if stages else []
        sites = [(Site(self.plant, K, float(gamma)), estimate) for K, gamma, estimate in places]
        found = [
            (site, estimate / site.cost if estimate > 0 else 1.0) for site, estimate in sites if site.stable
        ]
        return found or [(self.calibration.start, 1.0)]

    @cached_property
    def landmarks(self) -> list[Site]:
        """The first, middle and last anchor, for the claims that take many trials."""
        sound = [site for site, _ in self.anchors if site.accuracy <= WORST_ACCURACY]
        require(sound, "the cost is too ill-conditioned", "inconclusive")
        return [sound[k] for k in sorted({0, len(sound) // 2, len(sound) - 1})]

    def points(self) -> Iterator[Point]:
        rng = self.rng("points")
        for site, ratio in self.anchors:
            yield from self._points_at(site, ratio, rng)
            if self._site_count >= 4:
                yield from self._points_at(self._shaken(site, rng), 1.0, rng)

    def _shaken(self, site: Site, rng: np.random.Generator) -> Site:
        """A gain at a random distance, often most of the way to instability."""
        step = unit_directions(rng, 1, site.K.shape)[0] / (site.inputs["psi"] * site.inputs["phi"])
        for _ in range(20):
            other = site.elsewhere(site.K + step * rng.uniform(0.2, 1), site.gamma)
            if other.stable:
                return other
            step /= 4
        return site

    def _points_at(self, site: Site, ratio: float, rng: np.random.Generator) -> Iterator[Point]:
        """The directions in which the bounds are likeliest to break come first."""
        calibration, steep = self.calibration, steepest_directions(site)
        directions = [
            *steep[:1],
            *(-d for d in steep[:1]),
            *steep[1:],
            *unit_directions(rng, 4, site.K.shape),
        ]
        j_bar = calibration.j_bar if calibration.j_bar < math.inf else site.cost
        base = Case(
            site.K, site.gamma, site.K, zeta=calibration.zeta, epsilon=calibration.settings.epsilon,
            gamma0=calibration.gamma0, j_bar_ratio=max(1.0, j_bar / site.cost),
            d_ratio=max(1.0, calibration.d / math.sqrt(self.plant.n)),
        )  # fmt: skip
        variants = zip(
            directions[: self._per_site],
            (0.999, 0.999, 0.5, 0.05),
            (1, 3, 10, 100),
            (ratio, 0.5, 1.5, 1.0),
            strict=False,
        )
        for direction, share, t, estimate in variants:
            step = share * direction / np.linalg.norm(direction, 2)
            yield Point(site, replace(base, step=step, t=t, estimate_ratio=estimate))


def steepest_directions(site: Site) -> list[Array]:
    """The direction of largest curvature and the gradient's, where they exist."""
    found = []
    with np.errstate(all="ignore"):
        if site.K.size <= LARGEST_HESSIAN and np.isfinite(site.hessian).all():
            values, vectors = np.linalg.eigh(site.hessian)
            found.append(vectors[:, np.abs(values).argmax()].reshape(site.K.shape))
        if 0 < (size := np.linalg.norm(site.gradient)) < math.inf:
            found.append(site.gradient / size)
    return found
