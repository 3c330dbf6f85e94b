"""A build hook, so that `pip install -e` works in a checkout whose path has accents.

hatchling writes that path to a .pth file in UTF-8. Before 3.12.4, Python reads the file in the
Windows code page, and then cannot find Mindlark or cannot start at all.
"""

import base64
import hashlib
from typing import Any
from zipfile import ZipFile

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiLink(BuildHookInterface):  # type: ignore[type-arg]
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with ZipFile(artifact_path) as wheel:
            files = {entry: wheel.read(entry) for entry in wheel.infolist()}
        (link,) = (entry for entry in files if entry.filename.endswith(".pth"))
        (record,) = (entry for entry in files if entry.filename.endswith(".dist-info/RECORD"))
        path = files[link]
        files[link] = f"import sys; sys.path.append({path.decode().strip()!a})".encode()
        files[record] = files[record].replace(_listed(path), _listed(files[link]))
        with ZipFile(artifact_path, "w") as wheel:
            for entry, content in files.items():
                wheel.writestr(entry, content)


def _listed(content: bytes) -> bytes:
    """A file's hash and size, as RECORD has them."""
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return b"%b,%d" % (digest, len(content))
