import dataclasses
import pickle

import control
import numpy as np
import pytest
from pytest import approx
from scipy import signal
from support import FIRST, FIRST_GAIN, A, B, C

from sofverify import InputError, Plant, load_plant
from sofverify.plant import load_gain, save_gain


def test_a_plant_cannot_be_changed():
    source = A.copy()
    plant = Plant(source, B, C)
    source[0, 0] = 0
    assert plant == FIRST and hash(plant) == hash(FIRST)
    for copy in (plant, pickle.loads(pickle.dumps(plant))):
        with pytest.raises(ValueError, match="read-only"):
            copy.A[0, 0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        plant.A = source


@pytest.mark.parametrize(
    "change, message",
    [
        ({"A": A[:3]}, "A must be square"),
        ({"B": B[:3]}, "B has 3 rows but A is 4×4"),
        ({"C": C.T}, "C has 2 columns.*transposed"),
        ({"A": np.where(A == 2.8, np.nan, A)}, "A holds NaN or infinity at row 1, column 2"),
        ({"B": B * 1j}, "B has complex entries"),
        ({"B": [[1], [2, 3], [4], [5]]}, "different lengths"),
        ({"C": "abcd"}, "other than numbers"),
        ({"B": []}, "B is empty"),
        ({"A": np.ones((2, 4, 4))}, "not a stack"),
        ({"Q": [1, 1, 1, 0]}, "Q is not positive definite"),
        ({"Q": C.T @ C}, "Q is not positive definite"),
        ({"Q": np.triu(np.ones((4, 4)))}, "Q is not symmetric"),
        ({"Q": np.eye(3)}, "must be 4×4"),
        ({"R": -1}, "R is not positive definite"),
        ({"dt": 0}, "dt is 0"),
        ({"A": np.broadcast_to(0.0, (10**5, 10**5))}, "limit of 2000 states"),
    ],
)
def test_bad_matrices_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Plant(**{"A": A, "B": B, "C": C, **change})


def test_flat_and_scalar_values_are_read_the_one_way_they_fit():
    plant = Plant(A, [2, 2, 1, 0], [1, 0, 0.3, 0], Q=[1, 2, 3, 4], R=5)
    assert plant == Plant(A, B, C[:1], np.diag([1, 2, 3, 4]), [[5]])
    assert Plant(2, [1, 2], [1, 2, 3]).B.shape == (1, 2)


def test_no_output_matrix_means_state_feedback():
    plant = Plant(A, B)
    assert np.array_equal(plant.C, np.eye(4)) and "state feedback" in plant.notices[0]


def test_sampling_a_double_integrator_gives_the_textbook_model():
    plant = Plant([[0, 1], [0, 0]], [0, 1], [1, 0], continuous=True).sampled(0.2)
    assert np.allclose(plant.A, [[1, 0.2], [0, 1]]) and np.allclose(plant.B, [[0.02], [0.2]])
    assert plant.reading == "discrete time, dt = 0.2"
    with pytest.raises(InputError, match="already discrete"):
        plant.sampled(0.2)


def test_the_examples_have_the_published_spectral_radii():
    assert load_plant("paper-numerical") == FIRST
    assert FIRST.spectral_radius(FIRST_GAIN) == approx(0.589, abs=1e-3)
    assert load_plant("paper-cartpole").spectral_radius([[-6.190, 6.018]]) == approx(0.972, abs=1e-3)


@pytest.mark.parametrize(
    "system, continuous, dt",
    [
        (control.ss(A, B, C, 0), True, None),
        (control.ss(A, B, C, 0, 0.1), False, 0.1),
        (control.ss(A, B, C, 0, True), False, None),
        (signal.lti(A, B, C, np.zeros((2, 1))), True, None),
        (signal.dlti(A, B, C, np.zeros((2, 1)), dt=0.5), False, 0.5),
        (signal.dlti(A, B, C, np.zeros((2, 1))), False, None),
    ],
)
def test_systems_keep_their_time_base(system, continuous, dt):
    assert Plant.from_control(system) == load_plant(system) == Plant(A, B, C, continuous=continuous, dt=dt)


def test_a_transfer_function_keeps_its_poles_and_feedthrough_is_refused():
    assert Plant.from_control(control.tf([1], [1, -3, 2], 1)).spectral_radius() == approx(2)
    with pytest.raises(InputError, match="D is not zero"):
        Plant.from_control(control.ss(A, B, C, [[1], [0]]))
    with pytest.raises(InputError, match="cannot be read as a plant"):
        load_plant(42)


def test_the_closed_loop_is_negative_feedback():
    plant = FIRST.replace(dt=0.1)
    closed = plant.to_control(FIRST_GAIN)
    assert closed.dt == 0.1 and np.allclose(closed.A, plant.to_control().feedback(np.array(FIRST_GAIN)).A)


@pytest.mark.parametrize("ending", ["json", "mat", "csv"])
@pytest.mark.parametrize("gain", [[[0.1 + 0.2, -1e-17]], [[0.0, 1.0]], [[0.0, 1.0], [1.0, 2.0]], [[3.0]]])
def test_a_saved_gain_comes_back_exactly_and_states_its_sign(tmp_path, ending, gain):
    path, (m, p) = tmp_path / f"gain.{ending}", np.shape(gain)
    save_gain(path, gain)
    assert load_gain(path, Plant(A, np.ones((4, m)), np.ones((p, 4)))).tolist() == gain
    assert b"u = -K y" in path.read_bytes()


def test_a_gain_of_the_wrong_shape_is_refused(tmp_path):
    save_gain(tmp_path / "gain.json", [[1, 2, 3]])
    with pytest.raises(InputError, match=r"gain\.json: The gain is 1×3 but must be 1×2"):
        load_gain(tmp_path / "gain.json", FIRST)
