"""The BFGS update, for the model-free and the model-based descent alike."""

import numpy as np

from sofverify.arrays import Array

LARGEST_DENSE = 2500
"""Past this many unknowns the inverse Hessian is one scalar, so that memory stays linear."""


def updated_inverse(inverse: Array, step: Array, change: Array) -> Array:
    """The inverse Hessian after ``step`` changed the gradient by ``change``, if that shows curvature."""
    curvature = step @ change
    if not curvature > 0:
        return inverse
    if not inverse.ndim:
        return np.asarray(curvature / (change @ change))
    image = inverse @ change
    half = np.outer(step, (1 + change @ image / curvature) / 2 * step - image) / curvature
    return inverse + half + half.T
