"""Systems of python-control and scipy.signal. Neither package is imported unless it made the system."""

from typing import Any

from sofverify.errors import InputError
from sofverify.plant.variables import Variables


def system_variables(system: Any) -> Variables:
    """The matrices and the time base. A transfer function gets its package's own realization."""
    packages = {kind.__module__.partition(".")[0] for kind in type(system).__mro__}
    try:
        if "scipy" in packages:
            realized, period = system.to_ss(), system.dt or 0  # here None means continuous
        elif "control" in packages:
            import control

            realized, period = control.ss(system), system.dt  # here None means unspecified
        else:
            raise TypeError("it is neither a path nor a python-control or scipy.signal system")
        return {**{name: getattr(realized, name) for name in "ABCD"}, "dt": period}
    except (AttributeError, TypeError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"A {type(system).__name__} cannot be read as a plant: {error}. Pass a linear state-space model."
        ) from None
