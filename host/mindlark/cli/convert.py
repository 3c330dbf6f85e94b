"""mindlark convert"""

import os
from pathlib import Path
from typing import Annotated

import typer

from mindlark.cli.common import JsonFlag, print_json, say, warn_all
from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag, FileRateFlag, MarkersFlag
from mindlark.core import MindlarkError


def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="A recording in any known format.")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="Ends in .xdf, .bdf, .edf, .fif or .csv.")
    ],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace OUT.")] = False,
    rate: FileRateFlag = None,
    channel_names: ChannelNamesFlag = None,
    brainflow_board: BrainFlowBoardFlag = None,
    json: JsonFlag = False,
    markers: MarkersFlag = None,
) -> None:
    """Save a recording as XDF, BDF, EDF, FIF or CSV."""
    from mindlark.formats import read_recording
    from mindlark.formats.output_names import check_name
    from mindlark.formats.writing import check_target, write_recording

    check_name(target)
    if os.path.exists(source) and os.path.exists(target) and source.samefile(target):
        raise MindlarkError(f"{target} is the recording itself.", "Give the copy another name.")
    check_target(target, overwrite)
    recording = read_recording(
        source, rate_hz=rate, channel_names=channel_names, board=brainflow_board, markers=markers
    )
    notes = [*recording.notes, *write_recording(recording, target, overwrite=overwrite)]
    warn_all(notes)
    if json:
        print_json({"path": str(target), "format": target.suffix[1:].lower(), "notes": notes})
    else:
        say(f"Wrote {target}")
