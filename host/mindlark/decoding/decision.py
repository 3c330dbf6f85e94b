"""What a decoder says, and the step from windows to decisions that most decoders share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mindlark.core import Chunk, Floats, Marker
from mindlark.decoding.level import LevelWatch


@dataclass(frozen=True)
class Decision:
    """`time_s` is the end of the window, from the source's first sample.

    When the decoder abstains, `label` is None, the probabilities are equal and `reason` says why.
    The probability of a model's only class is that of the class as against nothing.
    `command` is the class that is asked for, or None. A model with a switch bases it on `intent`:
    how strongly each class is asked for as against rest, from 0 to 1.
    A P300 decision also holds its stimulus marker's time and text, and `evidence`: the log
    likelihood ratio of target against non-target, which is None when it abstains.
    `watches_lights` marks an SSVEP decoder's answers, which keep a receiver's targets flickering.
    `signal` is None unless a live signal can drive nothing: then it is "lost", "stale" or "ended".
    `note` is a warning for the user, which one decision carries: that the level is not the model's.
    """

    time_s: float
    label: str | None
    probabilities: dict[str, float]
    reason: str | None = None
    marker_s: float | None = None
    marker: str | None = None
    evidence: float | None = None
    command: str | None = None
    intent: dict[str, float] | None = None
    watches_lights: bool = False
    signal: str | None = None
    note: str | None = None

    def to_json(self) -> dict[str, Any]:
        line: dict[str, Any] = {
            "time_s": round(self.time_s, 6),
            "label": self.label,
            "probabilities": self.probabilities,
            "abstained": self.label is None,
            "command": self.command,
        }
        if self.intent is not None:
            line["intent"] = self.intent
        if self.marker_s is not None:
            line["marker_s"] = round(self.marker_s, 6)
            line |= {"marker": self.marker, "evidence": self.evidence}
        if self.signal is not None:
            line["signal"] = self.signal
        if self.note is not None:
            line["note"] = self.note
        return line if self.reason is None else line | {"reason": self.reason}


def decide(
    time_s: float,
    classes: Sequence[str],
    probabilities: Floats,
    intents: Sequence[float] | None = None,
) -> Decision:
    by_class = dict(zip(classes, probabilities.tolist(), strict=True))
    intent = None if intents is None else dict(zip(classes, intents, strict=True))
    return Decision(time_s, classes[int(probabilities.argmax())], by_class, intent=intent)


def abstain(time_s: float, classes: Sequence[str], reason: str) -> Decision:
    return Decision(time_s, None, dict.fromkeys(classes, 1 / max(2, len(classes))), reason)


@dataclass(eq=False)
class SlidingDecoder:
    """Decides on each window that a chunk completes. Windows have `end_s` and `fault`."""

    classes: Sequence[str]
    windows: Callable[[Chunk], Iterable[Any]]
    classify: Callable[[Any], Floats]
    intents: Callable[[Any], Sequence[float] | None] = lambda _: None
    level: LevelWatch = field(default_factory=LevelWatch)

    def feed(self, event: Chunk | Marker) -> list[Decision]:
        if isinstance(event, Marker):
            return []  # cues would give the answer away
        return [self._decide(window) for window in self.windows(event)]

    def _decide(self, window: Any) -> Decision:
        if window.fault:
            return abstain(window.end_s, self.classes, window.fault)
        made = decide(window.end_s, self.classes, self.classify(window), self.intents(window))
        return replace(made, note=note) if (note := self.level.note(window.end_s, window)) else made
