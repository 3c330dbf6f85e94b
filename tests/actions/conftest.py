import pytest

from tests.actions import peers


@pytest.fixture
def broker(tmp_path):
    with peers.started_broker(tmp_path) as started:
        yield started


@pytest.fixture
def display():
    with peers.x_server() as name:
        yield name


@pytest.fixture
def keys(display):
    with peers.x_client(display) as heard:
        yield heard


@pytest.fixture
def arduino(tmp_path):
    """What it heard, with its `port`."""
    with peers.serial_device(tmp_path / "ttyACM0") as heard:
        heard.port = str(tmp_path / "ttyACM0")
        yield heard
