import json

import pytest
from hypothesis import HealthCheck, settings

from sofverify import audit_plant, load_plant
from sofverify.claims import CLAIMS
from sofverify.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def first_audit():
    return audit_plant(load_plant("paper-numerical"))


@pytest.fixture(autouse=True)
def forget_user_claims():
    before = dict(CLAIMS)
    yield
    CLAIMS.clear()
    CLAIMS.update(before)


class Command:
    """One run of the command line, in this process."""

    def __init__(self, arguments, capsys):
        capsys.readouterr()
        self.status = main([str(argument) for argument in arguments])
        self.out, self.err = capsys.readouterr()

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: Command(arguments, capsys)
