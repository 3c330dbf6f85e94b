"""The evidence for each light, which sharpens as the person's pattern over the scalp is learnt.

Its twin is firmware_recorder_atmega/decoder/decoder_ssvep_evidence.c.
"""

from dataclasses import replace

import numpy as np

from mindlark.core import Floats
from mindlark.decoding.model import Model, damaged_model
from mindlark.decoding.ssvep.model import model_lines
from mindlark.dsp.lines import REST_POWER, Phasors

_RIVAL_SHARE = 0.3
_LESSON_WINDOWS = 10
_LESSON_EVIDENCE = 2.5  # from here a window teaches, and in full from 1 higher
_FIRST_PATTERN = 5.0
_LOUDEST_LESSON = 200.0  # so that patterns fit 16 bits on the recorder
_PRIOR_LESSONS, _MEMORY_LESSONS = 8.0, 30.0


class Patterns:
    """`matrices` holds the mean outer product of each line while its light was looked at, and
    last that of all lines. `lessons` counts the seconds learnt, for each light and last for all.
    """

    def __init__(self, model: Model) -> None:
        self.lights = np.array([light for light, _ in model_lines(model)])
        shape = (len(self.lights) + 1, len(model.channels), len(model.channels))
        self.matrices, self.lessons = np.zeros(shape), np.zeros(len(model.classes) + 1)
        self.matrices[-1] = _FIRST_PATTERN * np.eye(shape[1])
        if "patterns" in model.arrays:
            self.matrices = model.array("patterns", *shape)
            self.lessons = model.array("lessons", len(self.lessons))
            self._check()

    def _check(self) -> None:
        spectra = np.linalg.eigvalsh(self.matrices)
        is_symmetric = np.allclose(self.matrices, self.matrices.transpose(0, 2, 1))
        is_sound = is_symmetric and spectra.min() > -1e-6 and spectra[-1].max() > 0.1
        is_sound &= spectra.sum(axis=1).max() < _LOUDEST_LESSON + 1
        if not (is_sound and 0 <= self.lessons.min() <= self.lessons.max() <= 2 * _MEMORY_LESSONS):
            raise damaged_model("The model file", "its patterns are out of range")

    def learn(self, light: int, average: Phasors, weight: float = 1.0) -> None:
        self.lessons[light] = min(self.lessons[light] + weight, _MEMORY_LESSONS)
        for line in np.flatnonzero(self.lights == light):
            self.lessons[-1] = min(self.lessons[-1] + weight, 2 * _MEMORY_LESSONS)
            product = np.outer(average[line], average[line].conj()).real
            product *= _LOUDEST_LESSON / max(np.trace(product), _LOUDEST_LESSON)
            for place, count in ((line, self.lessons[light]), (-1, self.lessons[-1])):
                share = weight / (count + _PRIOR_LESSONS)
                self.matrices[place] += share * (product - self.matrices[place])

    def expected(self) -> Floats:
        """Each line's own pattern, filled up with the common one while it is little known."""
        shares = _PRIOR_LESSONS / (self.lessons[self.lights] + _PRIOR_LESSONS)
        return self.matrices[:-1] + shares[:, None, None] * self.matrices[-1]

    def stored_in(self, model: Model) -> Model:
        arrays = {"patterns": self.matrices, "lessons": self.lessons}
        return replace(model, arrays=model.arrays | arrays)


class Evidence:
    """Each light's power along its pattern, in standard deviations of what noise gives."""

    def __init__(self, model: Model) -> None:
        self._patterns = Patterns(model)
        self._of_light = np.eye(len(model.classes))[:, self._patterns.lights]
        self._windows = 0
        self._waiting: tuple[int, Phasors, float] | None = None
        self._expect()

    def advance(self, average: Phasors) -> Floats:
        along = (self._expected @ average[..., None])[..., 0]
        power = self._of_light @ (average.conj() * along).real.sum(axis=1)
        # The root of a chi-squared variable is nearly normal, so one threshold suits any montage.
        root = np.sqrt(np.maximum(power, 0) / self._mean)
        scores = (root - 1) * 2 / self._spread + self._spread / 4
        *_, second, first = sorted([0.0, 0.0, *scores.tolist()])
        evidence = scores - _RIVAL_SHARE * np.where(scores < first, first, second)
        self._windows += 1
        if self._windows % _LESSON_WINDOWS == 0:
            self._take_lesson(average, evidence)
        return evidence

    def _take_lesson(self, average: Phasors, evidence: Floats) -> None:
        """A lesson waits a second. Used at once, a chance peak would be evidence for itself."""
        if self._waiting is not None:
            self._patterns.learn(*self._waiting)
            self._expect()
        weight = min(float(evidence.max()) - _LESSON_EVIDENCE, 1.0)
        self._waiting = (int(evidence.argmax()), average, weight) if weight > 0 else None

    def _expect(self) -> None:
        self._expected = self._patterns.expected()
        total = self._of_light @ np.einsum("lii->l", self._expected)
        self._mean = REST_POWER * total
        self._spread = np.sqrt(self._of_light @ (self._expected**2).sum(axis=(1, 2))) / total
