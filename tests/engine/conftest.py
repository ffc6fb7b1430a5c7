import gc

import pytest
from hypothesis import settings
from scenes import Log

from crowdflow.computing.memory import forget_everything

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore::crowdflow.CrowdflowWarning")
    config.addinivalue_line("filterwarnings", "error::RuntimeWarning")


def pytest_collection_finish():
    gc.freeze()  # or each full collection looks through all the libraries again


@pytest.fixture(autouse=True)
def _nothing_remembered():
    forget_everything()


@pytest.fixture
def log():
    return Log()
