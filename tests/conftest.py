import gc
import itertools
import os
from pathlib import Path

import pytest
from hypothesis import settings
from made import write_inputs
from services import Services

from flexhouse.base.process import collect_seldom

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files that start Snakemake or other commands are the slow ones. They go first, so that workers end together."""
    items.sort(key=lambda item: not {"Project", "command", "quick_command"} & vars(item.module).keys())


def pytest_collection_finish():
    """The libraries and the tests' parameters stay to the end, so the collector need not scan them again and again."""
    gc.freeze()
    collect_seldom()


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time of their making, and all workers must collect the same names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def services():
    """Every test, and every command that one starts, has this server in place of the live services."""
    with Services() as server:
        os.environ.update(server.environment)
        yield server


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party data, with years/ and formats/ in it."""
    folder = os.environ.get("FLEXHOUSE_DATA")
    if not folder or not Path(folder, "years").is_dir():
        pytest.skip("FLEXHOUSE_DATA does not name the folder of real data, which cannot be redistributed")
    return Path(folder)


@pytest.fixture
def inputs(tmp_path):
    """`made.write_inputs` into a new file at each call."""
    names = (tmp_path / f"inputs-{i}.csv" for i in itertools.count())
    return lambda *args, **columns: write_inputs(next(names), *args, **columns)
