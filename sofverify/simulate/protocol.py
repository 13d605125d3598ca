"""All that a learner may know of a plant."""

from typing import Protocol, runtime_checkable

from sofverify.arrays import Array


@runtime_checkable
class Simulator(Protocol):
    """A source of rollouts under u = −Ky.

    Three further members are optional. ``summed_costs`` takes the arguments of ``stage_costs`` and
    returns its row sums faster. The booleans ``linear`` and ``noisy`` declare what the simulator is;
    where they are missing, a learner spends a few rollouts to test it.

    Attributes
    ----------
    n_inputs, n_outputs : int
        The shape (m, p) of a gain.
    """

    n_inputs: int
    n_outputs: int

    def stage_costs(self, gains: Array, starts: Array, discount: float, horizon: int) -> Array:
        """Run one rollout per row.

        Parameters
        ----------
        gains : ndarray of shape (N, m, p)
        starts : ndarray of N integers
            Labels of initial states. Equal labels give equal states.
        discount : float
        horizon : int

        Returns
        -------
        ndarray of shape (N, horizon)
            ``discount**t * (xᵀQx + uᵀRu)``. A rollout that overflows holds inf from there on.
        """
        ...
