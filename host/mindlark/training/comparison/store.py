"""Running a comparison's pieces, and keeping each so that an interrupted one resumes."""

import contextlib
import time
from functools import cache
from importlib import metadata
from pathlib import Path

import joblib
import numpy as np

import mindlark
from mindlark.core import Floats
from mindlark.core.cache import cache_dir
from mindlark.core.output_files import replacing
from mindlark.core.parallel import Progress, run_tasks
from mindlark.training.comparison.plan import Entry, Plan

_KEPT_S = 30 * 24 * 3600


def run_plan(
    plan: Plan, *, jobs: int | None, scheduler: str | None, resume: bool, progress: Progress | None
) -> tuple[dict[Entry, Floats], int]:
    """Each entry's probabilities, shaped (rows, classes), and how many pieces were reused."""
    folder = cache_dir() / "compare"
    _forget_old(folder)
    paths = [
        folder / f"{joblib.hash((_code_digest(), plan.digest, piece), 'sha1')}.npy"
        for piece in plan.pieces
    ]
    answers = [_load(path) if resume else None for path in paths]
    missing = [position for position, answer in enumerate(answers) if answer is None]
    reused = len(paths) - len(missing)
    for position, answer in run_tasks(
        plan.work,
        [plan.pieces[position].arguments for position in missing],
        shared=plan.shared,
        jobs=jobs,
        scheduler=scheduler,
        progress=(lambda done, _: progress(reused + done, len(paths))) if progress else None,
    ):
        answers[missing[position]] = answer
        with replacing(paths[missing[position]]) as scratch:
            np.save(scratch, answer)
    shape = (len(plan.labels), len(plan.classes))
    probabilities = {entry: np.full(shape, np.nan) for entry in plan.entries}
    for piece, kept in zip(plan.pieces, answers, strict=True):
        probabilities[piece.entry][piece.rows] = kept
    return probabilities, reused


def _load(path: Path) -> Floats | None:
    try:
        return np.load(path, allow_pickle=False)
    except (OSError, ValueError, EOFError):  # missing or damaged: fit it again
        return None


@cache
def _code_digest() -> str:
    """A result from other code would pass for today's, and a checkout keeps one version number."""
    root = Path(mindlark.__file__).parent
    parts = ("dsp", "decoding", "training")
    sources = [path.read_bytes() for part in parts for path in sorted((root / part).rglob("*.py"))]
    return joblib.hash((sources, mindlark.__version__, metadata.version("scikit-learn")))


def _forget_old(folder: Path) -> None:
    for path in folder.glob("*.npy"):
        with contextlib.suppress(OSError):  # another comparison may be clearing it too
            if time.time() - path.stat().st_mtime > _KEPT_S:
                path.unlink()
