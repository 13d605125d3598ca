"""MATLAB .mat files."""

import io

from sofverify.errors import InputError
from sofverify.plant.variables import Variables


def read_mat(data: bytes) -> Variables:
    from scipy.io import loadmat

    try:
        return {key: value for key, value in loadmat(io.BytesIO(data)).items() if key[0] != "_"}
    except Exception as error:
        raise InputError(f"not a readable .mat file ({error}). Save it again with save -v7.") from None
