"""The data folder's `pictures`: a folder for each series, and the plan beside them."""

import os
import re
from pathlib import Path

from mindlark.core import MindlarkError
from mindlark.tasks.viewing import PLAN_NAME, RESTS, Plan, parse_plan, plan_text

# Raster formats only, known by their first bytes: an SVG can carry a script.
_SIGNATURES = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n",
    "image/webp": rb"RIFF....WEBP",
    "image/gif": rb"GIF8[79]a",
    "image/bmp": rb"BM....\0\0\0\0",
}
_SIGNATURE_BYTES = 12
_FORMATS = "JPEG, PNG, WebP, GIF or BMP"
_UNSAFE_NAME = re.compile(r"^\.|^$|[/\\\x00-\x1f\x7f\ud800-\udfff]")


class PictureFolder:
    def __init__(self, data_root: Path) -> None:
        self._data_root = data_root
        self.path = data_root / "pictures"
        self.plan_path = self.path / PLAN_NAME

    def make(self) -> None:
        self._inside(self.path).mkdir(exist_ok=True)

    def plan(self) -> Plan:
        """The user's file, or else both rests and then every folder that has a picture."""
        if os.path.lexists(self.plan_path):
            return parse_plan(self._inside(self.plan_path).read_bytes())
        return Plan([*RESTS, *(name for name in self.series() if self._sorted_out(name)[0])])

    def create_plan(self) -> None:
        self.make()
        if os.path.lexists(self.plan_path):
            raise MindlarkError(f"{self.plan_path} exists already.", "Edit it, or delete it.")
        text = plan_text(self.plan())
        with self.plan_path.open("x", encoding="utf-8") as file:
            file.write(text)

    def series(self) -> list[str]:
        names = _visible_names(self._inside(self.path))
        return [name for name in names if name not in RESTS and (self.path / name).is_dir()]

    def pictures(self, series: str) -> tuple[list[str], list[str]]:
        """The names of a series' pictures, and of the files that are left out."""
        if series not in self.series():
            raise MindlarkError(
                f'{PLAN_NAME} names "{series}", but {self.path} has no such folder.',
                f"Make the folder, or choose from: {', '.join([*RESTS, *self.series()])}.",
            )
        pictures, others = self._sorted_out(series)
        if not pictures:
            raise MindlarkError(
                f"{self.path / series} holds no pictures.",
                f"Copy {_FORMATS} files into it, or take it out of {PLAN_NAME}.",
            )
        return pictures, others

    def why_unused(self, series: str) -> str:
        if self._sorted_out(series)[0]:
            return f"{series} is not used: add it to the order in {PLAN_NAME}."
        return f"{series} is not used: it holds no {_FORMATS} file. Folders inside it do not count."

    def picture(self, series: str, name: str) -> tuple[Path, str]:
        """Its path and media type."""
        media_type = self._media_type(series, name)
        if media_type is None:
            raise MindlarkError(
                f"There is no picture {series}/{name}.", f"Use a {_FORMATS} file in {self.path}."
            )
        return self.path / series / name, media_type

    def _sorted_out(self, series: str) -> tuple[list[str], list[str]]:
        names = _visible_names(self._inside(self.path / series))
        types = {name: self._media_type(series, name) for name in names}
        return [name for name in names if types[name]], [name for name in names if not types[name]]

    def _media_type(self, series: str, name: str) -> str | None:
        if _UNSAFE_NAME.search(series) or _UNSAFE_NAME.search(name):
            return None
        path = self.path / series / name
        if not self._is_inside(path) or not os.path.isfile(path):
            return None
        with path.open("rb") as file:
            head = file.read(_SIGNATURE_BYTES)
        matches = (kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
        return next(matches, None)

    def _is_inside(self, path: Path) -> bool:
        return Path(os.path.realpath(path)).is_relative_to(self._data_root)

    def _inside(self, path: Path) -> Path:
        if not self._is_inside(path):
            raise MindlarkError(
                f"{path} is a link that leads out of the data folder.", "Put a copy in its place."
            )
        return path


def _visible_names(folder: Path) -> list[str]:
    """In the order of a file manager: 2.png comes before 10.png."""

    def natural(name: str) -> tuple[str, str]:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name.casefold()), name

    names = os.listdir(folder) if folder.is_dir() else []
    return sorted((name for name in names if not _UNSAFE_NAME.search(name)), key=natural)
