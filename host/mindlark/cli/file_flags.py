"""The flags that say what a file leaves unsaid."""

from pathlib import Path
from typing import Annotated

import typer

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
