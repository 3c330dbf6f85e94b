"""The classes of the states task, among which rest is one."""

from collections.abc import Sequence
from dataclasses import replace

from mindlark.core import Recording
from mindlark.core.recording import marker_key
from mindlark.decoding.states.rest import REST_NAMES, means_rest
from mindlark.training.options import TrainingOptions, listed, parse_events
from mindlark.training.runs import Run, label_runs


def label_states(
    recordings: Sequence[Recording], options: TrainingOptions
) -> tuple[tuple[str, ...], tuple[str, ...], list[Run]]:
    """The classes, those of them that are rest, and a run for each recording."""
    first, *others = recordings
    asked, rest = options.events, listed(options.rest or ())
    events = dict(first.events if asked is None else parse_events(asked))
    # The user cannot take a marker out of a file's own classes, so --rest may name one of those.
    known = {marker_key(m): name for m, name in events.items() if asked is None or means_rest(name)}
    if added := [marker for marker in rest if marker_key(marker) not in known]:
        classes, _ = label_runs(recordings, asked, added, fewest_classes=1)  # for its checks
        events |= dict.fromkeys(added, next(filter(means_rest, classes), REST_NAMES[0]))
        recordings, asked = [replace(first, events=events), *others], None
    classes, runs = label_runs(recordings, asked)
    named = {known.get(marker_key(marker)) for marker in rest}
    return classes, tuple(name for name in classes if means_rest(name) or name in named), runs
