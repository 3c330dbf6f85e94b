"""The flags that `analyze` and `study` share."""

from pathlib import Path
from typing import Annotated

import typer

FolderFlag = Annotated[
    Path, typer.Option("--output", "-o", help="A folder for the report and its CSV tables.")
]
BandsFlag = Annotated[
    str, typer.Option("--bands", help="classic, fine, or your own in Hz: mu=8-12,beta=13-30.")
]
BandPassFlag = Annotated[
    str | None, typer.Option("--band-pass", help="The range to keep, in Hz: 1-40.")
]
NotchFlag = Annotated[
    str, typer.Option("--notch", help="Mains hum to remove: auto, 50, 60 or none.")
]
ChannelsFlag = Annotated[
    str | None, typer.Option("--channels", help="Names (O1,O2) or a montage; all if left out.")
]
EventsFlag = Annotated[
    str | None, typer.Option("--events", help="Marker text to condition names: T0=rest,T1=left.")
]
IcaFlag = Annotated[bool, typer.Option("--ica", help="Find and remove blink components.")]
RejectFlag = Annotated[
    bool, typer.Option("--reject", help="Leave out large excursions and muscle bursts.")
]
RejectUvFlag = Annotated[
    float | None,
    typer.Option("--reject-uv", help="Reject by this peak-to-peak limit instead, in uV: 150."),
]
DfaOrderFlag = Annotated[
    int, typer.Option("--dfa-order", help="Degree of the polynomial that DFA removes.")
]
DmaModeFlag = Annotated[
    str, typer.Option("--dma-mode", help="DMA's moving average: centred or backward.")
]
