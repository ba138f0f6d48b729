import csv
import io
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from presymp.cli import run
from presymp.core import files

# As the command line does. Threads of NumPy's own would fight those of the other test process.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Users add rows to estimates/, so the tests use a copy that holds only the paper's.
ESTIMATES, files.ESTIMATES = files.ESTIMATES, Path(__file__).parent / "paper"

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.code == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call


@pytest.fixture
def shipped():
    return ESTIMATES


@pytest.fixture
def write(tmp_path):
    def save(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def registry_copy(tmp_path):
    return shutil.copytree(files.ESTIMATES, tmp_path / "estimates")


@pytest.fixture(scope="session")
def published_data():
    folder = os.environ.get("PRESYMP_PUBLISHED_DATA")
    if not folder:
        pytest.skip("PRESYMP_PUBLISHED_DATA is not set")
    return Path(folder)
