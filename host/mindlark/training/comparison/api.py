"""`compare`: several classifiers and sensor sets, scored on the same folds."""

from collections.abc import Sequence
from typing import Any

from mindlark.core import MindlarkError, Recording
from mindlark.core.parallel import Progress
from mindlark.tasks.descriptions import TASKS
from mindlark.training.api import choose_recordings, read_files
from mindlark.training.comparison.pipelines import pipelines_plan
from mindlark.training.comparison.plan import Plan
from mindlark.training.comparison.result import Comparison, judge
from mindlark.training.comparison.states import Sweep, states_plan
from mindlark.training.comparison.store import run_plan
from mindlark.training.networks.fit import NETWORKS
from mindlark.training.networks.trainer import refuse_flags
from mindlark.training.odd_file import naming_odd_file
from mindlark.training.options import TrainingOptions, listed, refuse_switch_options
from mindlark.training.runs import Files


def compare(
    files: Files,
    *,
    depths: Sweep = None,
    widths: Sweep = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = True,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """`options` are those of `evaluate`; `classifier` and `pipeline` may name several: "lda,svm".

    `depths` and `widths` sweep the CNN's blocks and dense units. `jobs` is the number of
    processes, or `scheduler` a Dask address. `progress` is called with the fits done and in all.
    """
    for key in ("classifier", "pipeline"):
        if isinstance(options.get(key), list | tuple):
            options[key] = ",".join(options[key])
    chosen = TrainingOptions(**options)
    if chosen.base is not None:
        raise MindlarkError(
            "compare fits every model afresh.", "Leave --from out, or give it to `evaluate`."
        )
    refuse_switch_options(chosen, "a comparison of accuracies")
    named = set(listed(f"{chosen.classifier or ''},{chosen.pipeline or ''}".lower()))
    if depths is not None or widths is not None:
        named.add("cnn")
    if "cnn" not in named:
        sizes = {"--blocks": chosen.blocks is not None, "--dense": chosen.dense is not None}
        refuse_flags(sizes, "A comparison without cnn")

    def planned(given: Sequence[Recording], asked: TrainingOptions) -> tuple[Plan, list[str]]:
        task, kept, notes = choose_recordings(given, asked)
        if TASKS[task].any_sensor:
            plan = states_plan(kept, asked, depths, widths)
        elif not named & set(NETWORKS):
            plan = pipelines_plan(task, kept, asked)
        else:
            raise MindlarkError(
                "Networks are compared on the windows of the states task.",
                "Add --task states, and for trials their span, such as --epoch 0.5,3.5.",
            )
        plan.notes[:0] = notes
        return plan, [item.name for item in kept]

    recordings = read_files(files, chosen)
    with naming_odd_file(planned, recordings, chosen):
        plan, names = planned(recordings, chosen)
    probabilities, reused = run_plan(
        plan, jobs=jobs, scheduler=scheduler, resume=resume, progress=progress
    )
    return judge(plan, probabilities, names, reused)
