import inspect
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import sofverify


def test_the_import_rules():
    linter = Path(sys.executable).with_name("lint-imports")
    done = subprocess.run([linter, "--no-cache"], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", [name for name in sofverify.__all__ if name != "InputError"])
def test_the_public_api_documents_every_parameter(name):
    member = getattr(sofverify, name)
    text = inspect.getdoc(member).partition("Parameters\n----------")[2]
    assert all(parameter in text for parameter in inspect.signature(member).parameters)
