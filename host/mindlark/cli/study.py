"""mindlark study"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mindlark.cli import analysis_flags as flags
from mindlark.cli.common import JsonFlag, print_json, say, warn_all
from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag, FileRateFlag
from mindlark.cli.progress import showing_progress

if TYPE_CHECKING:
    from mindlark.analysis.study.api import Study


def study(
    table: Annotated[
        Path, typer.Argument(help="A CSV table: file, participant, condition and optional group.")
    ],
    output: flags.FolderFlag,
    region: Annotated[
        list[str] | None,
        typer.Option(help="Also test an average of channels: back=O1,O2,Pz. May be repeated."),
    ] = None,
    bands: flags.BandsFlag = "classic",
    measures: Annotated[
        str, typer.Option(help="What to compare: absolute and relative power, and exponents.")
    ] = "absolute,relative,dfa,dma",
    family: Annotated[
        str, typer.Option(help="Correct over each band, measure or comparison, or the study.")
    ] = "measure",
    alpha: Annotated[
        float, typer.Option(help="The accepted chance of a false finding in a family.")
    ] = 0.05,
    channels: flags.ChannelsFlag = None,
    events: flags.EventsFlag = None,
    band_pass: flags.BandPassFlag = None,
    notch: flags.NotchFlag = "auto",
    dfa_order: flags.DfaOrderFlag = 1,
    dma_mode: flags.DmaModeFlag = "centred",
    jobs: Annotated[int | None, typer.Option(help="Processes to use (one a core).")] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="Measure on a Dask cluster: tcp://HOST:8786.")
    ] = None,
    rate: FileRateFlag = None,
    channel_names: ChannelNamesFlag = None,
    brainflow_board: BrainFlowBoardFlag = None,
    json: JsonFlag = False,
    reject: flags.RejectFlag = False,
    reject_uv: flags.RejectUvFlag = None,
    ica: flags.IcaFlag = False,
) -> None:
    """Compare band power and fluctuation exponents between conditions and between groups."""
    from mindlark.analysis.study.api import study as run_study
    from mindlark.analysis.study.report import check_folder, write_study
    from mindlark.core.extras import import_extra

    for package in ("matplotlib", "mne"):  # before the long work, not after it
        import_extra(package, "analysis", "A report")
    check_folder(output)
    with showing_progress("Measuring") as progress:
        result = run_study(
            table,
            regions=region or (),
            bands=bands,
            measures=measures,
            family=family,
            alpha=alpha,
            channels=channels,
            events=events,
            band_pass=band_pass,
            notch=notch,
            reject=reject if reject_uv is None else reject_uv,
            ica=ica,
            dfa_order=dfa_order,
            dma_mode=dma_mode,
            rate_hz=rate,
            channel_names=channel_names,
            board=brainflow_board,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    warn_all((*result.notes, *result.left_out, *result.too_small.values()))
    if not json:
        _print_study(result)
    page = write_study(result, output)
    if json:
        print_json(result.to_json() | {"page": str(page)})
    else:
        say(f"\nWrote {page} and its CSV tables.")


def _print_study(result: "Study") -> None:
    from mindlark.analysis.study import text

    say(text.overview(result))
    for contrast, findings in result.by_contrast.items():
        say(f"\n{text.heading(contrast, findings)}")
        for line in text.significant_sites(findings):
            say(f"  {line}")
        for region in result.data.regions:
            rows = [
                text.finding_cells(item, with_site=False)
                for item in findings
                if item.is_region and item.site == region
            ]
            if rows:
                say(f"\n  Region {region}")
                _print_rows([text.finding_header(contrast, with_site=False), *rows])


def _print_rows(rows: list[list[str]]) -> None:
    sizes = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(size) if column < 2 else cell.rjust(size)
            for column, (cell, size) in enumerate(zip(row, sizes, strict=True))
        )
        say(f"  {'  '.join(cells)}".rstrip())
