"""What a Windows user types."""

from pathlib import PureWindowsPath

from tests.conftest import REPOSITORY

MINDLARK = r".venv\Scripts\mindlark"
PYTHON = r".venv\Scripts\python"
DATA = PureWindowsPath(r"D:\Données de Zoë")


def readme_command(word):
    lines = (REPOSITORY / "README.md").read_text(encoding="utf-8").splitlines()
    (command,) = [line for line in lines if line.startswith(rf".\make {word}")]
    return command
