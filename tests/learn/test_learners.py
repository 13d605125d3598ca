import numpy as np
import pytest
from pytest import approx
from support import CASES, FIRST, FIRST_GAIN, PlainSimulator, meter_of

from sofverify import InputError, Plant, load_plant, stabilize
from sofverify.learn import Interrupted, SimulatorError
from sofverify.learn.estimator import estimate_gradient
from sofverify.learn.evidence import Evidence
from sofverify.oracle import evaluate
from sofverify.study.families import disguised, planted_plant

EXAMPLES = [load_plant("paper-numerical"), load_plant("paper-cartpole")]
METHODS = ["adaptive", "guarded", "paper"]


def truly_stabilized(plant, run):
    assert run.status != "stabilized" or plant.spectral_radius(run.gain) < 1
    return run.status == "stabilized"


def test_the_gradient_estimate_has_the_true_gradient_as_its_mean():
    plant, K = planted_plant(3, 2, 2, 0, radius=0.8), np.full((2, 2), 0.05)
    estimate, truth = estimate_gradient(meter_of(plant), K, 0.7, 1e-4, 400_000, 60), evaluate(plant, K, 0.7)
    assert np.linalg.norm(estimate - truth.gradient) < 0.02 * np.linalg.norm(truth.gradient)


@pytest.mark.parametrize("plant", EXAMPLES, ids=repr)
def test_guarded_stabilizes_the_examples_on_twenty_seeds(plant):
    untuned = plant.replace(suggested=())
    for seed in range(20):
        assert truly_stabilized(plant, stabilize(plant, "guarded", seed))
        assert truly_stabilized(plant, stabilize(untuned, "guarded", seed))


def test_the_history_follows_the_papers_update():
    run = stabilize(FIRST, "guarded", zeta=0.8, gamma0=0.01)
    history = run.history
    assert list(history.alpha) == approx(list(1 / (2 * history.cost_estimate - 1)))
    assert run.gamma[1:] == approx(list(history.gamma * (1 + 0.8 * history.alpha)))
    assert run.gamma[0] == 0.01 and run.gamma[-2] < 1 <= run.gamma[-1]
    assert 0 < run.rollouts - history.rollouts.sum() < 10  # the rest is the final test


@pytest.mark.parametrize("plant", EXAMPLES, ids=repr)
def test_the_printed_settings_diverge_and_the_step_is_blamed(plant):
    run = stabilize(plant, "paper")
    assert run.status == "diverged" and "too large a step" in run.reason
    assert 0.5 < run.gamma[-1] < 1 and np.isfinite(run.gain).all()


def test_a_smaller_step_lets_the_papers_algorithm_finish():
    assert truly_stabilized(FIRST, stabilize(EXAMPLES[0], "paper", step=1e-4))


def test_reaching_one_is_not_enough():
    """One-step rollouts cannot see the growth, so γ sails to 1 with an unstable loop."""
    run = stabilize(Plant(1.2, 1, 1), "paper", cost_horizon=1, gradient_horizon=1, cost_samples=500)
    assert run.gamma[-1] >= 1 and run.status == "diverged" and run.risk is None


def test_guarded_does_not_escape_the_trap():
    run = stabilize(CASES["trap"], "guarded")
    assert run.status in ("stalled", "budget_exhausted") and run.gamma[-1] == approx(0.56, abs=0.02)


@pytest.mark.parametrize("plant", EXAMPLES, ids=repr)
def test_adaptive_needs_few_rollouts_on_the_examples(plant):
    runs = [stabilize(plant, seed=seed) for seed in range(10)]
    assert all(truly_stabilized(plant, run) and run.risk == 1e-6 for run in runs)
    assert np.median([run.rollouts for run in runs]) < 300


def test_adaptive_escapes_the_trap():
    trap = CASES["trap"]
    assert sum(truly_stabilized(trap, stabilize(trap, seed=seed)) for seed in range(10)) >= 9


@pytest.mark.parametrize("seed", range(12))
def test_adaptive_finds_its_own_scales(seed):
    plant = disguised(planted_plant(5, 2, 2, seed), seed, decades=2)
    assert truly_stabilized(plant, stabilize(plant, seed=seed))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["double_integrator", "hidden_mode"])
def test_a_plant_with_no_gain_ends_within_budget_and_is_never_stabilized(name, method):
    run = stabilize(CASES[name], method, max_rollouts=5000, max_steps=5_000_000)
    assert run.status != "stabilized" and run.rollouts <= 5000 and run.steps <= 5_000_000
    assert run.gain.shape == (1, 1) and run.reason


@pytest.mark.parametrize("method", METHODS)
def test_runs_repeat_exactly(method):
    first, again, other = (stabilize(FIRST, method, seed, 30_000) for seed in (1, 1, 2))
    assert first.gamma == again.gamma != other.gamma and (first.gain == again.gain).all()


def test_a_users_simulator_is_enough_and_every_rollout_is_counted():
    simulator = PlainSimulator(FIRST)
    run = stabilize(simulator)
    assert truly_stabilized(FIRST, run) and run.risk == 1e-6
    assert (run.rollouts, run.steps) == (simulator.rollouts, simulator.steps)


def test_the_final_test_errs_no_more_often_than_its_risk():
    """The worst case: a mode on the unit circle that only a small start can hide, tried again and again."""
    plant, K, risk = Plant(np.diag([1.0, 0]), [0, 1], [0, 1]), np.zeros((1, 1)), 0.2

    def errs(seed):
        evidence = Evidence(meter_of(plant, seed), 1.0, risk)
        return any(evidence.passes(K, 8) for _ in range(10))

    assert 0 < np.mean([errs(seed) for seed in range(300)]) < risk


@pytest.mark.parametrize("pole, stable", [(0.9999, True), (1.0, False), (-1.0, False), (1.000001, False)])
def test_the_final_test_tells_slow_decay_from_none(pole, stable):
    plant = Plant(np.diag([pole, 0.5]), [0, 1], [0, 1])
    assert Evidence(meter_of(plant), 1.0, 1e-6).passes(np.zeros((1, 1)), 256) == stable


class Noisy(PlainSimulator):
    rng = np.random.default_rng(0)

    def advance(self, x, u):
        return super().advance(x, u) + 1e-3 * self.rng.standard_normal(x.shape)


class Bent(PlainSimulator):
    def advance(self, x, u):
        return super().advance(x, u + 0.05 * np.tanh(u))


@pytest.mark.parametrize("kind, word", [(Noisy, "noisy"), (Bent, "nonlinear")])
def test_with_noise_or_nonlinearity_the_guarantee_is_withdrawn(kind, word):
    plant = Plant([[1.2, 0.3], [0, 0.5]], [1, 0.5], np.eye(2))
    run = stabilize(kind(plant))
    assert truly_stabilized(plant, run) and run.risk is None
    assert word in run.reason and "does not apply" in run.reason


def raising(error):
    def spoil(costs):
        raise error

    return spoil


@pytest.mark.parametrize(
    "spoil, error, message",
    [
        (raising(OSError("rig offline")), SimulatorError, "raised OSError: rig offline"),
        (lambda costs: costs * np.nan, SimulatorError, "returned NaN"),
        (lambda costs: costs.sum(axis=1), SimulatorError, "returned shape"),
        (lambda costs: -costs, SimulatorError, "negative cost"),
        (raising(KeyboardInterrupt()), Interrupted, "Interrupted after"),
    ],
)
def test_a_failure_carries_the_run_so_far(spoil, error, message):
    class Failing(PlainSimulator):
        def stage_costs(self, *arguments):
            costs = super().stage_costs(*arguments)
            return spoil(costs) if self.rollouts > 15 else costs

    with pytest.raises(error, match=message) as caught:
        stabilize(Failing(FIRST))
    run = caught.value.run
    assert run.status != "stabilized" and len(run.history) > 0
    assert FIRST.spectral_radius(run.gain) < FIRST.spectral_radius()


@pytest.mark.parametrize(
    "system, options, message",
    [
        (FIRST, {"method": "newton"}, "Choose one of: adaptive, guarded, paper"),
        (FIRST, {"step": 1e-3}, "adaptive learner has no setting step"),
        (FIRST, {"max_rollouts": 0}, "max_rollouts is 0"),
        (FIRST, {"risk": 1}, "risk is 1"),
        (FIRST, {"method": "paper", "gamma0": 0.5}, "γ₀ρ\\(A\\)²"),
        (FIRST, {"method": "guarded", "zeta": 1}, "zeta is 1"),
        (FIRST.replace(continuous=True), {}, "continuous plant"),
        (FIRST_GAIN, {}, "Pass a Plant, or a simulator"),
    ],
)
def test_bad_options_are_named(system, options, message):
    with pytest.raises(InputError, match=message):
        stabilize(system, **options)
