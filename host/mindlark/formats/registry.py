"""Choosing a reader by what a file holds, whatever it is called."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mindlark.core import MindlarkError, Recording
from mindlark.formats import errors
from mindlark.formats.edf.reader import is_edf, read_edf
from mindlark.formats.interleaved.bci2000 import is_bci2000, read_bci2000
from mindlark.formats.interleaved.wav import is_wav, read_wav
from mindlark.formats.marker_files import with_file_markers
from mindlark.formats.mne import files as mne
from mindlark.formats.mne.eeglab import is_matlab, read_eeglab
from mindlark.formats.openbci.gui import is_openbci_gui, read_openbci_gui
from mindlark.formats.openbci.sd import is_cyton_sd, read_cyton_sd
from mindlark.formats.options import ReadOptions, read_options
from mindlark.formats.role_flag import with_given_names
from mindlark.formats.roles import with_channel_names, with_roles
from mindlark.formats.tables.reader import is_table, read_table
from mindlark.formats.tables.text import is_text
from mindlark.formats.timing.runs import clock_speed
from mindlark.formats.unnamed_channels import unknown_channel_notes
from mindlark.formats.unstated_units import in_microvolts
from mindlark.formats.xdf.reader import is_xdf, read_xdf
from mindlark.traces.file import starts_a_trace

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
    Reader("EEGLAB", is_matlab, lambda path, _: read_eeglab(path)),
    Reader("BCI2000", is_bci2000, lambda path, _: read_bci2000(path)),
    Reader("WAV", is_wav, lambda path, _: read_wav(path)),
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
    markers: str | Path | None = None,
) -> Recording:
    """Open a recording. Its samples stay on disk until they are asked for.

    `rate_hz` is for a file that does not state its rate. `channel_names` names the EEG channels
    in order, as a list or a montage, or gives any channel a role: "DC1=marker,EXG1=Oz". `board`
    is the BrainFlow board that wrote the file, and `markers` a file of times and labels.
    """
    return open_recording(path, read_options(rate_hz, channel_names, board, markers))


def open_recording(file: str | Path | Recording, options: ReadOptions) -> Recording:
    """As `read_recording`, for a file or a recording that is already open."""
    if isinstance(file, Recording):
        name, path, recording = file.name, None, with_channel_names(file, options.channel_names)
    else:
        name, path, recording = str(file), Path(file), _read(Path(file), options)
    if options.rate_hz is not None and recording.streams:
        own_hz = recording.streams[0].info.rate_hz
        if abs(own_hz / options.rate_hz - 1) > 1e-3:
            raise MindlarkError(
                f"{name} has its own rate, {own_hz:g} Hz.", "Leave out --rate for this file."
            )
    return with_file_markers(recording, path, options.markers)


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
    if not reader.names_its_channels:
        recording = with_roles(recording, options.channel_names)
    if recording.clock is not None:
        recording = replace(recording, clock_speed=clock_speed(recording.clock))
    recording = in_microvolts(recording)
    notes = (*recording.notes, *unknown_channel_notes(recording))
    given = options.channel_names or ()
    return replace(recording, notes=tuple(with_given_names(note, given) for note in notes))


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
    if starts_a_trace(head):
        raise MindlarkError(
            f"{path} is a trace of a board's bytes, which plays as a source.",
            "Make a recording of it: mindlark record --source TRACE --speed max -o FILE.xdf",
        )
    for reader in READERS:
        if reader.recognises(head):
            return reader
    for header in (path.with_suffix(suffix) for suffix in (".vhdr", ".set")):
        if path.suffix.lower() in (".eeg", ".dat", ".fdt") and header.is_file():
            raise MindlarkError(f"{path} holds samples with no header.", f"Name {header} instead.")
    what = "is not a recording in a known format"
    raise MindlarkError(
        f"{path} {what}{'' if is_text(head) else ': it is an unknown binary file'}.",
        f"Export it as EDF or CSV from the program that made it. {formats}",
    )
