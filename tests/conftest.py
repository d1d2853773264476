import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of third-party data, with years/ and formats/ in it."""
    folder = os.environ.get("FLEXHOUSE_DATA")
    if not folder or not Path(folder, "years").is_dir():
        pytest.skip("FLEXHOUSE_DATA does not name the folder of real data, which cannot be redistributed")
    return Path(folder)
