"""Choosing a writer by a file's extension."""

import os
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from mindlark.core import MindlarkError, Recording
from mindlark.core.output_files import replacing
from mindlark.formats.edf.writer import write_edf
from mindlark.formats.mne.files import write_fif
from mindlark.formats.output_names import check_name
from mindlark.formats.registry import read_recording
from mindlark.formats.tables.writer import write_csv
from mindlark.formats.xdf.writer import write_xdf

_ONE_RATE_WRITERS: dict[str, Callable[[Recording, Path, list[str]], None]] = {
    ".bdf": partial(write_edf, bits=24),
    ".edf": partial(write_edf, bits=16),
    ".fif": write_fif,
    ".csv": write_csv,
}
_EXTENSIONS = (".xdf", *_ONE_RATE_WRITERS)


def check_target(path: Path, overwrite: bool) -> None:
    check_name(path)
    if path.suffix.lower() not in _EXTENSIONS:
        raise MindlarkError(
            f"The name {path} does not say which format to write.",
            f"End it with one of {', '.join(_EXTENSIONS)}.",
        )
    if not overwrite and os.path.lexists(path):
        raise MindlarkError(f"{path} exists already.", "Choose another name, or give --overwrite.")


def write_recording(
    recording: Recording, path: str | Path, *, overwrite: bool = False
) -> tuple[str, ...]:
    """Save a recording, whole or not at all. Returns notes on what the format could not hold."""
    path = Path(path)
    check_target(path, overwrite)
    if path.suffix.lower() == ".xdf":
        write_xdf(recording, path, overwrite=overwrite)
        return ()
    notes: list[str] = []
    with replacing(path) as scratch:
        _ONE_RATE_WRITERS[path.suffix.lower()](recording, scratch, notes)
        try:
            copy = read_recording(scratch)
        except MindlarkError as error:
            cause = error.cause.replace(str(scratch), str(path))
            raise MindlarkError(
                f"Nothing was written, as it would not read back: {cause}",
                "Convert to XDF instead.",
            ) from error
        notes += _differences(recording, copy)
        check_target(path, overwrite)  # writing may have taken minutes
    return tuple(notes)


def _differences(original: Recording, copy: Recording) -> list[str]:
    """What reading makes of the copy: most formats leave a channel's kind to its name."""
    notes = []
    kinds = {name: info.kind for info in original.infos for name in info.channels}
    copied = {name: info.kind for info in copy.infos for name in info.channels}
    if changed := [f"{n} as {kind}" for n, kind in copied.items() if kinds.get(n, kind) != kind]:
        notes.append(f"Going by their names, Mindlark will read {', '.join(changed)}.")
    labels, copied_labels = (Counter(m.label for m in r.markers) for r in (original, copy))
    if lost := labels - copied_labels:
        shown = ", ".join(map(repr, list(lost)[:5]))
        notes.append(f"{lost.total()} markers do not read back as they were, such as {shown}.")
    elif labels == copied_labels and labels:
        times_s = (sorted(m.time_s for m in r.markers) for r in (original, copy))
        moved_s = max(abs(before - after) for before, after in zip(*times_s, strict=True))
        if moved_s > 0.51 / copy.streams[0].info.rate_hz:
            notes.append(f"Marker times differ by up to {moved_s * 1e3:.3g} ms in this format.")
    return notes
