"""Choosing a reader by what a file holds, whatever it is called."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mindlark.core import MindlarkError, Recording
from mindlark.formats import errors
from mindlark.formats.edf.reader import is_edf, read_edf
from mindlark.formats.mne import files as mne
from mindlark.formats.openbci.gui import is_openbci_gui, read_openbci_gui
from mindlark.formats.openbci.sd import is_cyton_sd, read_cyton_sd
from mindlark.formats.options import ReadOptions, read_options, with_channel_names
from mindlark.formats.tables.reader import is_table, read_table
from mindlark.formats.unstated_units import in_microvolts
from mindlark.formats.xdf.reader import is_xdf, read_xdf

_HEAD_BYTES = 4096


@dataclass(frozen=True)
class Reader:
    """`recognises` is given the first bytes of a file. `read` may raise DamagedFileError."""

    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[Path, ReadOptions], Recording]
    most_bytes: int = errors.MAX_TEXT_BYTES
    names_its_channels: bool = False


READERS = (
    Reader("EDF/BDF", is_edf, lambda path, _: read_edf(path), errors.MAX_FILE_BYTES),
    Reader("XDF", is_xdf, lambda path, _: read_xdf(path), errors.MAX_FILE_BYTES),
    Reader("GDF", mne.is_gdf, lambda path, _: mne.read_gdf(path), errors.MAX_FILE_BYTES),
    Reader("FIF", mne.is_fif, lambda path, _: mne.read_fif(path), errors.MAX_FILE_BYTES),
    Reader("BrainVision", mne.is_brainvision, lambda path, _: mne.read_brainvision(path)),
    Reader("OpenBCI GUI text", is_openbci_gui, read_openbci_gui),
    Reader("Cyton SD-card log", is_cyton_sd, read_cyton_sd),
    Reader("CSV and other tables", is_table, read_table, names_its_channels=True),
)


def read_recording(
    path: str | Path,
    *,
    rate_hz: float | None = None,
    channel_names: str | Sequence[str] | None = None,
    board: str | None = None,
) -> Recording:
    """Open a recording. Its samples stay on disk until they are asked for.

    `rate_hz` is for a file that does not state its rate. `channel_names` names the EEG channels
    in order, as a list or a montage. `board` is the BrainFlow board that wrote the file.
    """
    return open_recording(path, read_options(rate_hz, channel_names, board))


def open_recording(file: str | Path | Recording, options: ReadOptions) -> Recording:
    """As `read_recording`, for a file or a recording that is already open."""
    if isinstance(file, Recording):
        name, recording = file.name, with_channel_names(file, options.channel_names)
    else:
        name, recording = str(file), _read(Path(file), options)
    if options.rate_hz is not None:
        own_hz = recording.streams[0].info.rate_hz
        if abs(own_hz / options.rate_hz - 1) > 1e-3:
            raise MindlarkError(
                f"{name} has its own rate, {own_hz:g} Hz.", "Leave out --rate for this file."
            )
    return recording


def _read(path: Path, options: ReadOptions) -> Recording:
    try:
        reader = _reader_for(path)
        errors.check_size(path, reader.most_bytes)
        recording = reader.read(path, options)
        errors.check_channels(sum(len(info.channels) for info in recording.infos))
    except errors.OverLimitError as error:
        raise MindlarkError(
            f"{path} {error}.",
            "If it is not damaged, export fewer channels or a shorter part of it.",
        ) from error
    except errors.DamagedFileError as error:
        raise MindlarkError(
            f"{path} is a damaged {reader.name} file: {error}.",
            "Copy or export it again from where it was recorded.",
        ) from error
    except OSError as error:
        raise errors.unreadable(path, error) from error
    recording = in_microvolts(recording)
    if reader.names_its_channels:
        return recording
    return with_channel_names(recording, options.channel_names)


def _reader_for(path: Path) -> Reader:
    formats = f"Mindlark reads {', '.join(reader.name for reader in READERS)}."
    if not path.exists():
        raise MindlarkError(f"{path} does not exist.", "Check the file's name and folder.")
    if path.is_dir():
        raise MindlarkError(f"{path} is a folder.", "Name a recording inside it.")
    if not path.is_file():
        raise MindlarkError(f"{path} is not a regular file.", "Save the recording to a file first.")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise MindlarkError(f"{path} is empty.", "Record, copy or download it again.")
    if head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        raise MindlarkError(
            f"{path} is a compressed archive, a workbook or a model, not a recording.",
            f"Unpack an archive first, and save a workbook as CSV. {formats}",
        )
    for reader in READERS:
        if reader.recognises(head):
            return reader
    raise MindlarkError(f"{path} is not a recording in a known format.", formats)
