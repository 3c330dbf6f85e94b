"""mindlark record"""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mindlark.cli import source_flags as flags
from mindlark.cli.common import JsonFlag, print_json, say, warn, warn_all
from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag
from mindlark.cli.output_flags import LslFlag
from mindlark.cli.trace_flag import traceable
from mindlark.core.channels import parse_channels

if TYPE_CHECKING:
    from mindlark.live.recording_session import RecordingSession, RecordingSummary
    from mindlark.outputs.lsl import LslOutput

_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@traceable
def record(
    output: Annotated[Path, typer.Option("--output", "-o", help="The XDF file to write.")],
    source: flags.SourceFlag = None,
    duration: flags.DurationFlag = None,
    channels: flags.ChannelsFlag = None,
    rate: flags.RateFlag = None,
    gain: flags.GainFlag = None,
    speed: flags.SpeedFlag = "1",
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the file if it exists.")
    ] = False,
    lsl: LslFlag = None,
    channel_names: ChannelNamesFlag = None,
    brainflow_board: BrainFlowBoardFlag = None,
    json: JsonFlag = False,
) -> None:
    """Record a source to XDF, until it ends or you press Ctrl-C."""
    from mindlark.live.recording_session import RecordingSession, check_request
    from mindlark.sources.opening import open_source

    check_request(output, duration, overwrite, source)
    names = None if channels is None else parse_channels(channels)
    pace = flags.parse_speed(speed)
    with open_source(
        source,
        speed=pace,
        channels=names,
        rate_hz=rate,
        gain=gain,
        channel_names=channel_names,
        board=brainflow_board,
    ) as opened:
        warn_all(opened.notes)
        with (
            _asked_to_end() as ending,
            flags.open_lsl_output(lsl, opened) as outlets,
            RecordingSession(opened, output, duration_s=duration, overwrite=overwrite) as session,
        ):
            warn(f"Recording {opened.name} to {output}. Ctrl-C ends it.")
            _follow(session, ending, outlets)
    summary = session.summary
    if json:
        print_json(asdict(summary))
    else:
        say(f"Saved {output}: {_status(summary)}")


def _follow(
    session: "RecordingSession", ending: threading.Event, outlets: "LslOutput | None"
) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    def status() -> Text:
        state = ("REC  ", "bold red") if session.source.connected else ("WAITING  ", "bold yellow")
        figures = _status(replace(session.summary, measured_rate_hz=None))  # to fit 80 columns
        return Text.assemble(state, figures, no_wrap=True, overflow="ellipsis")

    console = Console(stderr=True, highlight=False, markup=False)
    with Live(get_renderable=status, console=console, transient=True, redirect_stdout=False):
        is_last = False
        while not is_last:
            is_last = ending.is_set()  # one more step stores what has queued up
            if (stored := session.step()) is None:
                break
            if outlets is not None:
                for event in stored:
                    outlets.send(event)
            warn_all(session.source.take_notes())


def _status(summary: "RecordingSummary") -> str:
    minutes, seconds = divmod(round(summary.duration_s), 60)
    parts = [f"{minutes}:{seconds:02}", f"{summary.samples:,} samples at {summary.rate_hz:g} Hz"]
    if summary.measured_rate_hz is not None:
        parts[-1] += f" (measured {summary.measured_rate_hz:.2f})"
    parts.append(f"{summary.lost:,} lost")
    if summary.gaps:
        parts[-1] += f" in {_counted(summary.gaps, 'gap')}"
    if summary.markers:
        parts.append(_counted(summary.markers, "marker"))
    if summary.battery_v:
        parts.append(f"battery {summary.battery_v:.2f} V")
    return ", ".join(parts)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def _asked_to_end() -> Iterator[threading.Event]:
    """Signals set a flag instead of raising, so that none can land in the middle of a write."""
    ending = threading.Event()
    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    with ExitStack() as restore:
        for number in numbers:
            # One that is ignored, as under nohup, stays so.
            if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                before = signal.signal(number, lambda *_: ending.set())
                restore.callback(signal.signal, number, before)
        yield ending
