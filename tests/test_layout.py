"""A newcomer can find things: folders stay small, and each says where to start."""

import ast
import re

from tests.conftest import REPOSITORY

PACKAGE = REPOSITORY / "host" / "mindlark"
FOLDERS = [path.parent for path in PACKAGE.glob("*/**/__init__.py")]


def test_no_folder_but_the_commands_holds_more_than_twenty_modules():
    crowded = [folder.name for folder in FOLDERS if len(list(folder.glob("[!_]*.py"))) > 20]
    assert crowded == ["cli"]


def test_each_package_names_a_module_to_start_at():
    for folder in FOLDERS:
        about = ast.get_docstring(ast.parse((folder / "__init__.py").read_bytes()))
        named = re.findall(r"\w+\.py\b", about)
        assert named, folder
        assert all((folder / name).is_file() for name in named), folder
