"""The card game on real flashes that the model never saw, and how easy the simulated person is.

Each run of a day is scored by a model of that day's other runs. Games are dealt from one day's
flashes, and played by the default stopping rule.
"""

import numpy as np

from mindlark.core.channels import MONTAGES
from mindlark.tasks.p300.scoring import play_games
from mindlark.training.api import evaluate
from mindlark.training.options import TrainingOptions
from mindlark.training.p300.task import P300Task
from mindlark.training.runs import load_recordings
from mindlark.virtual.person.recordings import simulate_p300
from tests.benchmarks.report import Report, data_dir

GAMES = 2000
DAYS = {"person1_day1": True, "person1_day2": True, "person2_day1": False}  # held to the targets?
CAPS = MONTAGES | {"Muse": ("TP9", "AF7", "AF8", "TP10")}
SIMULATED_PEOPLE = 6


def held_out_evidence(day):
    recordings = load_recordings(sorted((data_dir() / "p300" / day).glob("*.csv")))
    _, flashes = P300Task(recordings, TrainingOptions(events="1=nontarget,2=target")).held_out()
    evidence = np.array([flash.evidence for flash in flashes], dtype=float)
    return evidence, np.array([flash.label for flash in flashes])


def main():
    with Report(f"Guess my card: {GAMES} games of four cards a day") as report:
        for day, held in DAYS.items():
            flashes = held_out_evidence(day)
            played = play_games(*flashes, games=GAMES)
            absent = play_games(*flashes, with_target=False, games=GAMES)
            share, length = (0.9, 10) if held else (None, None)
            report.figure(f"{day}: right", played.right, at_least=share)
            report.figure(f"{day}: wrong card", played.wrong)
            report.figure(f"{day}: median flashes a card", played.median_flashes, at_most=length)
            report.figure(f"{day}: no target, cannot tell", absent.cannot_tell, at_least=share)
        for name, channels in CAPS.items():
            people = (simulate_p300(channels=channels, seed=n) for n in range(SIMULATED_PEOPLE))
            auc = np.mean([evaluate([recording]).auc for recording in people])
            report.figure(f"simulated people, {name}: mean AUC", auc, at_least=0.72, at_most=0.8)


if __name__ == "__main__":
    main()
