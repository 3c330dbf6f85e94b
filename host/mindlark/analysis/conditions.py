"""A recording's marked conditions, as stretches of time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from mindlark.analysis.methods.spectra import WELCH_WINDOW_S
from mindlark.analysis.methods.stretches import clean_stretches
from mindlark.core import Floats, MindlarkError, Recording, Stream
from mindlark.core.recording import marker_key
from mindlark.formats.marker_flag import parse_events, quoted

WHOLE = "whole recording"
_MARKERS_LISTED = 20
_JOINED_WITHIN_S = 0.05


@dataclass(frozen=True)
class Condition:
    """`spans_s` are (start, stop) on the recording's timeline: in order, and apart."""

    name: str
    spans_s: tuple[tuple[float, float], ...]

    @property
    def duration_s(self) -> float:
        return sum(stop_s - start_s for start_s, stop_s in self.spans_s)

    def rows(self, stream: Stream) -> list[slice]:
        """The samples of `stream` in each span."""
        bounds = (
            [min(max(stream.index_at(time_s), 0), len(stream)) for time_s in span]
            for span in self.spans_s
        )
        return [slice(start, stop) for start, stop in bounds if start < stop]

    def usable_rows(self, stream: Stream, filtered: Floats) -> tuple[slice, ...]:
        """The parts of `rows` that hold a spectrum's window, with no gap in `filtered`."""
        shortest = round(WELCH_WINDOW_S * stream.info.rate_hz)
        return tuple(
            slice(span.start + rows.start, span.start + rows.stop)
            for span in self.rows(stream)
            for rows in clean_stretches(filtered[span], shortest)
        )


def whole_recording(recording: Recording) -> Condition:
    return Condition(WHOLE, ((0.0, recording.duration_s),))


def find_conditions(
    recording: Recording, events: Mapping[str, str] | str | None = None
) -> list[Condition]:
    """The marked conditions; none if there are no markers.

    `events` maps marker text to a condition's name. Without it the recording's own `events`
    are used, or else every marker's text. A marker lasts for its duration or, if it has none,
    until the next marker of any kind.
    """
    mapping = recording.events if events is None else parse_events(events)
    present = {marker_key(marker.label) for marker in recording.markers}
    missing = [label for label in mapping if marker_key(label) not in present]
    if missing and events is not None:
        raise MindlarkError(
            f"{recording.name} has no marker {', '.join(missing)}.", _markers_present(recording)
        )
    markers = sorted(recording.markers, key=lambda marker: marker.time_s)
    mapping = mapping or {marker.label: marker.label for marker in markers}
    names = {marker_key(label): name for label, name in mapping.items()}
    end_s = recording.duration_s
    marks_s = [*(marker.time_s for marker in markers), float("inf")]
    spans: dict[str, list[tuple[float, float]]] = {name: [] for name in names.values()}
    for marker in markers:
        if (name := names.get(marker_key(marker.label))) is None:
            continue
        next_s = marks_s[bisect_right(marks_s, marker.time_s)]
        stop_s = marker.time_s + marker.duration_s if marker.duration_s > 0 else next_s
        start_s, stop_s = max(marker.time_s, 0.0), min(stop_s, end_s)
        if start_s >= stop_s:
            continue
        if spans[name] and start_s <= spans[name][-1][1] + _JOINED_WITHIN_S:
            start_s, earlier_stop_s = spans[name].pop()
            stop_s = max(stop_s, earlier_stop_s)
        spans[name].append((start_s, stop_s))
    return [Condition(name, tuple(found)) for name, found in spans.items() if found]


def _markers_present(recording: Recording) -> str:
    counts = Counter(marker.label for marker in recording.markers)
    if not counts:
        return "It has no markers at all; leave out --events."
    listed = ", ".join(quoted(label) for label, _ in counts.most_common(_MARKERS_LISTED))
    return f"Its markers are: {listed}{' and more' * (len(counts) > _MARKERS_LISTED)}."
