import time
from itertools import islice

import numpy as np
import pytest

from mindlark.core.channels import MONTAGES
from mindlark.core.recording import Marker
from mindlark.decoding.decoder import open_decoder
from mindlark.sources.base import Chunk
from mindlark.sources.simulated import SimulatedSource
from mindlark.tasks.p300.cards import DECK, FLASH_PREFIX, CardPosterior
from mindlark.training.api import train
from mindlark.virtual.person.recordings import CueFollower, simulate_p300
from mindlark.virtual.person.subject import SimulatedPerson


def test_it_follows_the_cues_that_it_emits():
    arrived = list(islice(SimulatedSource(speed=None), 40))
    cues = [item for item in arrived if isinstance(item, Marker)]
    chunks = [item for item in arrived if isinstance(item, Chunk)]
    samples = np.concatenate([chunk.samples for chunk in chunks])
    assert len(cues) >= 4
    assert [chunk.first_index for chunk in chunks] == list(range(0, len(samples), 250))
    expected, _ = CueFollower(SimulatedPerson(), cues).read(len(samples))
    np.testing.assert_array_equal(samples, expected)


def test_a_steered_source_emits_no_cues():
    source = SimulatedSource(speed=None, self_cued=False)
    assert all(isinstance(item, Chunk) for item in islice(source, 20))


def test_samples_never_come_early():
    source = SimulatedSource()
    started_s = time.monotonic()
    assert sum(len(chunk.samples) for chunk in islice(source, 10)) == 50
    assert time.monotonic() - started_s >= 0.199


@pytest.mark.parametrize("channels", [("TP9", "AF7", "AF8", "TP10"), MONTAGES["recommended"]])
def test_a_calibrated_model_finds_the_card_in_mind(channels):
    model = train([simulate_p300(channels=channels)])
    assert 0.65 < model.score["auc"] < 0.87
    source = SimulatedSource(channels, session=1, speed=None)
    source.play_cards(DECK[2])
    decoder, posterior = open_decoder(model, source.streams, source.name), CardPosterior()
    for event in islice(source, 200):
        for decision in decoder.feed(event):
            posterior.update(decision.marker.removeprefix(FLASH_PREFIX), decision.evidence)
    assert posterior.answer.card == DECK[2]
