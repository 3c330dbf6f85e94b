"""What a flash costs: the whole live decoder, against pyRiemann's Xdawn pipeline."""

from collections import deque

import numpy as np
from scipy import signal
from threadpoolctl import threadpool_limits

from mindlark.core.chunks import Chunk, recording_events
from mindlark.decoding.decoder import open_decoder
from mindlark.decoding.p300.decoder import epoch_rows
from mindlark.decoding.p300.scores import flash_scorer
from mindlark.formats import read_recording
from mindlark.training.options import TrainingOptions
from mindlark.training.p300.flashes import cut_flashes
from mindlark.training.p300.pipelines import library_pipeline
from mindlark.training.p300.task import blank_model, fit_flashes
from tests.benchmarks.report import Report, best_times_s, data_dir


def prepare(recording, pipeline):
    options = TrainingOptions(events="1=nontarget,2=target", pipeline=pipeline)
    blank, (run,), _ = blank_model([recording], options)
    flashes = cut_flashes(blank, run)
    return fit_flashes(blank, flashes), flashes


def main():
    recording = read_recording(data_dir() / "p300" / "person1_day1" / "run1.csv")
    events = list(recording_events(recording, chunk_s=0.1))
    chunks = [event.samples for event in events if isinstance(event, Chunk) and event.stream == 0]
    model, own = prepare(recording, "robust")
    xdawn, flashes = prepare(recording, "xdawn_tangent")
    count = len(flashes.labels)
    library = library_pipeline("xdawn_tangent", count).fit(flashes.epochs, flashes.labels)
    scorer = flash_scorer(model, len(epoch_rows(model)))

    def our_scores():
        for epoch in own.epochs:
            scorer(epoch[None])

    def their_scores():
        for epoch in flashes.epochs:
            library.predict_proba(epoch[None])

    def our_decoder():
        decoder = open_decoder(model, recording.infos)
        for event in events:
            decoder.feed(event)

    def their_decoder():
        """The least that live use needs: no signal checks, and every marker known beforehand."""
        (sos,) = xdawn.arrays["sos"]
        rows = epoch_rows(xdawn)
        state = signal.sosfilt_zi(sos)[..., None] * chunks[0][0]
        filtered = np.empty((sum(map(len, chunks)), chunks[0].shape[1]))
        starts = deque(round(marker.time_s * xdawn.rate_hz) for marker in recording.markers)
        stop = scored = 0
        for chunk in chunks:
            filtered[stop : stop + len(chunk)], state = signal.sosfilt(sos, chunk, 0, state)
            stop += len(chunk)
            while starts and starts[0] + rows.stop <= stop:
                start = starts.popleft()
                library.predict_proba(filtered[start : start + rows.stop : rows.step].T[None])
                scored += 1
        assert scored == count

    with threadpool_limits(1), Report("P300: the cost of a flash, one thread") as report:
        ours, theirs, whole, their_whole = best_times_s(
            our_scores, their_scores, our_decoder, their_decoder
        )
        for name, time_s in (
            ("scoring an epoch", ours),
            ("scoring an epoch with pyRiemann", theirs),
            ("the whole decoder", whole),
            ("SciPy's filter and pyRiemann", their_whole),
        ):
            report.figure(f"{name}, microseconds", 1e6 * time_s / count, spec=".0f")
        report.figure("scoring, as a share of pyRiemann's", ours / theirs, at_most=0.2)
        report.figure("the whole decoder, as a share", whole / their_whole, at_most=0.2)


if __name__ == "__main__":
    main()
