import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real networks and experiments, which belong to other people and are not in the repository."""
    folder = os.environ.get("MOODYNET_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set MOODYNET_DATA to the folder that holds the real networks/ and human/ files")
    return Path(folder)
