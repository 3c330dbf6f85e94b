"""The flags of the commands that fit models."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from mindlark.cli.file_flags import BrainFlowBoardFlag, ChannelNamesFlag, FileRateFlag
from mindlark.cli.switch_flags import FrequenciesFlag, SensitivityFlag, SwitchFlag
from mindlark.core import MindlarkError
from mindlark.tasks.descriptions import TASKS

FilesArgument = Annotated[list[Path], typer.Argument(help="Recordings with class markers.")]
ModelOutputFlag = Annotated[Path, typer.Option("--output", "-o", help="The model file to write.")]
TaskFlag = Annotated[
    str | None,
    typer.Option(
        "--task", help=f"{', '.join(TASKS)}. Default: what the file says, or else imagery for EEG."
    ),
]
EventsFlag = Annotated[
    str | None,
    typer.Option(
        "--events",
        help='Marker text to class names, in order: T1=left,T2=right. Quote a comma: "a,1"=left.',
    ),
]
MarkerFilesFlag = Annotated[
    list[Path] | None,
    typer.Option(
        "--markers",
        help="A table of times and labels, or MNE's -eve.fif. Repeat it for each recording.",
    ),
]
FileClassesFlag = Annotated[
    str | None,
    typer.Option(
        "--file-classes",
        help="For unmarked files, each of the class that its name holds: relaxed,focused.",
    ),
]
RestFlag = Annotated[
    str | None,
    typer.Option(
        "--rest",
        metavar="MARKER",
        help="For any task but p300: the marker of doing nothing, as T0. Mindlark's "
        "recordings need none.",
    ),
]
ChannelsFlag = Annotated[
    str | None,
    typer.Option(
        "--channels",
        help="Names (C3,Cz,C4) or a montage: recommended, central, ultracortex, occipital.",
    ),
]
PipelineFlag = Annotated[
    str | None,
    typer.Option(
        "--pipeline",
        help="For imagery: riemann (the default) or csp. For p300: robust (the default), "
        "stacked_logistic, xdawn_knn, xdawn_logistic, xdawn_lda, xdawn_tangent, erp_mdm, "
        "erp_logistic, csp_lda or psd_logistic. For imagery or states: cnn or eegnet. "
        "For ssvep: auto (the default), untuned or tuned. For clench: auto or untuned.",
    ),
]
ClassifierFlag = Annotated[
    str | None,
    typer.Option(
        "--classifier",
        help="For states: lda (the default), logistic, linear_svm, knn, tree, adaboost, "
        "forest, boosting, svm or mlp. For csp: logistic (the default), lda, linear_svm, tree "
        "or forest.",
    ),
]
WindowFlag = Annotated[
    float | None,
    typer.Option("--window", help="Seconds of signal behind a decision (3; p300 0.8; states 1)."),
]
PriorFlag = Annotated[
    str, typer.Option("--prior", help="For riemann: auto, none, or a file from `mindlark prior`.")
]
SensorsFlag = Annotated[
    str | None,
    typer.Option("--sensors", help="For states: of eeg, emg, imu, facial (all present)."),
]
EmgFlag = Annotated[
    str | None, typer.Option("--emg", help="For states: channels that are on muscles, as Fp1,Fp2.")
]
FeaturesFlag = Annotated[
    str | None,
    typer.Option(
        "--features", help="For states, from EEG: bands (the default), spectra or covariances."
    ),
]
EpochFlag = Annotated[
    str | None,
    typer.Option("--epoch", help="For states: trials, not blocks. Seconds after a marker: 0,2."),
]
GridFlag = Annotated[
    bool, typer.Option("--grid", help="For states: tune the classifier inside each fold.")
]
FoldsFlag = Annotated[
    str | None,
    typer.Option("--folds", help="For states and networks: hold out each run, block or person."),
]
BlocksFlag = Annotated[
    int | None, typer.Option("--blocks", help="For cnn: blocks of convolution, 1 to 4 (2).")
]
DenseFlag = Annotated[
    int | None, typer.Option("--dense", help="For cnn: dense units, 100 to 3200 (200).")
]
BaseFlag = Annotated[
    Path | None, typer.Option("--from", help="A cnn or eegnet model to adapt to these recordings.")
]
SeedFlag = Annotated[int, typer.Option("--seed", help="For networks: the random start.")]


def _shared_flags(
    *,
    task: TaskFlag = None,
    events: EventsFlag = None,
    rest: RestFlag = None,
    sensitivity: SensitivityFlag = None,
    switch: SwitchFlag = True,
    channels: ChannelsFlag = None,
    pipeline: PipelineFlag = None,
    classifier: ClassifierFlag = None,
    window_s: WindowFlag = None,
    prior: PriorFlag = "auto",
    sensors: SensorsFlag = None,
    emg: EmgFlag = None,
    features: FeaturesFlag = None,
    epoch: EpochFlag = None,
    grid: GridFlag = False,
    folds: FoldsFlag = None,
    blocks: BlocksFlag = None,
    dense: DenseFlag = None,
    base: BaseFlag = None,
    seed: SeedFlag = 0,
    rate_hz: FileRateFlag = None,
    channel_names: ChannelNamesFlag = None,
    board: BrainFlowBoardFlag = None,
    frequencies: FrequenciesFlag = None,
    markers: MarkerFilesFlag = None,
    file_classes: FileClassesFlag = None,
) -> None:
    """Only the signature is used: a flag for each field of `TrainingOptions`."""


def with_training_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show the shared flags in place of the command's `options`, which receives their values."""
    shared = inspect.signature(_shared_flags).parameters

    @functools.wraps(command)
    def with_flags(**arguments: Any) -> None:
        options = {name: arguments.pop(name) for name in shared}
        command(**arguments, options=options)

    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for own in inspect.signature(command).parameters.values()
        for parameter in (shared.values() if own.name == "options" else [own])
    ]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def refuse_to_replace_other_files(output: Path) -> None:
    """A model may replace an older model, but a slip of -o must not cost a recording."""
    from mindlark.decoding.model_file import looks_like_model

    if output.is_file() and output.stat().st_size and not looks_like_model(output):
        raise MindlarkError(
            f"{output} exists and is not a model, so it is left as it is.", "Give -o another name."
        )
