"""What a test needs beyond Python's packages, and `--quick`, which runs those that need nothing."""

import shutil

import pytest

MARKERS = {
    "compiler": "needs a compiler, or a simulator that one builds",
    "browser": "needs Chromium",
    "networks": "needs PyTorch",
    "peers": "needs Mosquitto, Xvfb or the keys extra",
}
_BY_PATH = {
    "tests/embedded/export/": "compiler",
    "tests/embedded/test_c_": "compiler",
    "tests/firmware/": "compiler",
    "tests/virtual/recorder/": "compiler",
    "tests/wire/test_packed.py": "compiler",
    "tests/training/networks/": "networks",
    "tests/compatibility/test_modules.py::test_every_released_function": "networks",
}
_BY_FIXTURE = {
    "browser": "browser",
    "recorder_port": "compiler",
    "broker": "peers",
    "display": "peers",
}
_QUICK_PROGRAMS = ("git", "make", "micropython", "sh")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Need nothing but Python packages.")


def pytest_configure(config):
    for name, meaning in MARKERS.items():
        config.addinivalue_line("markers", f"{name}: {meaning}")
    if config.option.quick:
        wanted = filter(None, [config.option.markexpr, *(f"not {name}" for name in MARKERS)])
        config.option.markexpr = " and ".join(f"({one})" for one in wanted)


def pytest_itemcollected(item):
    for start, name in _BY_PATH.items():
        if item.nodeid.startswith(start):
            item.add_marker(name)
    for fixture in _BY_FIXTURE.keys() & set(item.fixturenames):
        item.add_marker(_BY_FIXTURE[fixture])


def pytest_terminal_summary(terminalreporter, exitstatus, config):
    if config.option.quick and exitstatus == pytest.ExitCode.TESTS_FAILED:
        terminalreporter.line(
            "--quick hides compilers and browsers. See tests/needs.py to mark one."
        )


@pytest.fixture(scope="session", autouse=True)
def _quick_runs_have_no_tools(pytestconfig, tmp_path_factory):
    """So a test that lacks its marker fails on every computer, not only on a newcomer's."""
    with pytest.MonkeyPatch.context() as patch:
        if pytestconfig.option.quick:
            programs = tmp_path_factory.mktemp("programs")
            for name in _QUICK_PROGRAMS:
                if found := shutil.which(name):
                    (programs / name).symlink_to(found)
            patch.setenv("PATH", str(programs))
            patch.setenv("MINDLARK_CACHE", str(tmp_path_factory.mktemp("nothing_built")))
            # Tests in many folders start a virtual recorder, and need no marker for that.
            patch.setattr(
                "mindlark.virtual.recorder.launcher.build_simulator",
                lambda: pytest.skip("the virtual recorder needs a compiler"),
            )
        yield
