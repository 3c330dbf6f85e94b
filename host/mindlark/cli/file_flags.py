"""The flags that say what a file leaves unsaid."""

from pathlib import Path
from typing import Annotated, Any

import typer


def read_marker_list(parameter: typer.CallbackParam, text: str | None) -> Any:
    """The callback of a flag that names markers, which may be quoted."""
    if text is None:
        return None
    from mindlark.formats.marker_flag import listed, parse_events

    return parse_events(text) if parameter.name == "events" else listed(text)


FileRateFlag = Annotated[
    float | None, typer.Option("--rate", help="Samples a second, for a file that does not say.")
]
ChannelNamesFlag = Annotated[
    str | None,
    typer.Option(
        "--channel-names",
        help="A file's EEG channels in order, as a list or a montage. Or the role and name of any "
        "channel or column: Ch1=C3,DC1=marker,AUX=emg:Jaw,5=skip.",
    ),
]
MarkersFlag = Annotated[
    Path | None, typer.Option("--markers", help="A table of times and labels, or MNE's -eve.fif.")
]
BrainFlowBoardFlag = Annotated[
    str | None,
    typer.Option("--brainflow-board", help="The board that wrote a BrainFlow file, such as cyton."),
]
