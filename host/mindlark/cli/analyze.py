"""mindlark analyze"""

from pathlib import Path
from typing import Annotated

import typer

from mindlark.cli import analysis_flags as flags
from mindlark.cli.common import JsonFlag, print_json, say, warn, warn_all
from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag, FileRateFlag, MarkersFlag


def analyze(
    file: Annotated[Path, typer.Argument(help="A recording with EEG.")],
    output: flags.FolderFlag,
    bands: flags.BandsFlag = "classic",
    band_pass: flags.BandPassFlag = None,
    notch: flags.NotchFlag = "auto",
    channels: flags.ChannelsFlag = None,
    events: flags.EventsFlag = None,
    ica: flags.IcaFlag = False,
    remove: Annotated[
        str | None, typer.Option(help="ICA components to remove instead: 1,3 or none.")
    ] = None,
    detail: Annotated[
        str | None, typer.Option(help="The channel for wavelet and log-log plots.")
    ] = None,
    dfa_order: flags.DfaOrderFlag = 1,
    dma_mode: flags.DmaModeFlag = "centred",
    rate: FileRateFlag = None,
    channel_names: ChannelNamesFlag = None,
    brainflow_board: BrainFlowBoardFlag = None,
    json: JsonFlag = False,
    reject: flags.RejectFlag = False,
    reject_uv: flags.RejectUvFlag = None,
    markers: MarkersFlag = None,
) -> None:
    """Report one recording's spectra, wavelets, head maps and fluctuations, by condition."""
    from mindlark.analysis.recording.analysis import analyze as run_analysis
    from mindlark.analysis.recording.report import check_folder, require_packages, write_analysis
    from mindlark.analysis.recording.tables import summary

    require_packages()
    check_folder(output)
    analysis = run_analysis(
        file,
        bands=bands,
        band_pass=band_pass,
        notch=notch,
        rate_hz=rate,
        channel_names=channel_names,
        board=brainflow_board,
        markers=markers,
        channels=channels,
        events=events,
        reject=reject if reject_uv is None else reject_uv,
        ica=ica,
        remove=remove,
        detail=detail,
        dfa_order=dfa_order,
        dma_mode=dma_mode,
    )
    warn_all(analysis.notes)
    warn("Drawing the report...")
    page = write_analysis(analysis, output)
    if json:
        print_json(summary(analysis) | {"page": str(page)})
        return
    for result in analysis.results:
        rejected = f", after rejecting {result.rejected_share:.1%}" * bool(analysis.reject)
        say(f"{result.name}: {result.used_s:.0f} s{rejected}")
    if analysis.ica:
        say(f"ICA components removed: {', '.join(map(str, analysis.removed)) or 'none'}")
    say(f"Wrote {page} and its CSV tables.")
