"""The package works away from its checkout, from a wheel and from a git URL."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.conftest import REPOSITORY

WHERE = "import mindlark.firmware.files as f; print(f.firmware_root())"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The work tree's files, committed to a repository of their own."""
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=REPOSITORY).splitlines():
        if (REPOSITORY / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(REPOSITORY / name, copy / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for step in (("init",), ("add", "."), (*author, "commit", "--no-gpg-sign", "-m", "copy")):
        run("git", *step, cwd=copy)
    return copy


def install(requirement, site):
    """The package's files and its command, by their place in `site`."""
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, requirement)
    paths = [site / "bin" / "mindlark", *site.glob("mindlark/**/*")]
    return {
        path.relative_to(site): (path.stat().st_mode, path.read_bytes())
        for path in paths
        if path.is_file()
    }


def test_a_wheel_and_a_git_url_install_the_same_copy_and_its_demo_runs(repository, tmp_path):
    # By way of the sdist, so that is checked too.
    run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", repository)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    site = tmp_path / "site"
    assert install(wheel, site) == install(f"git+{repository.as_uri()}", tmp_path / "from_git")

    away = {"cwd": tmp_path, "env": {"PYTHONPATH": str(site)}}
    firmware = site / "mindlark" / "_firmware"
    assert run(sys.executable, "-c", WHERE, **away).strip() == str(firmware)
    for source in repository.glob("firmware_*/**/*.[chp]*"):
        assert (firmware / source.relative_to(repository)).is_file()
    assert (site / "mindlark" / "py.typed").is_file()
    assert json.loads(run(site / "bin" / "mindlark", "demo", "--json", **away))["trials"] == 20
