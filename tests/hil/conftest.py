import pytest


def pytest_addoption(parser):
    parser.addoption("--port", help="Run the board tests on the physical recorder at this port.")


@pytest.fixture
def recorder_port(request):
    """The port given with --port, or else a fresh virtual recorder's."""
    # The option exists only when tests/hil is named on the command line.
    if port := request.config.getoption("--port", default=None):
        yield port
        return
    from mindlark.virtual.recorder.launcher import VirtualRecorder

    with VirtualRecorder(speed=None) as board:
        yield board.port
