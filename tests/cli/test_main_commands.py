import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import confusion_matrix, roc_auc_score

from mindlark.decoding.model_file import save_model
from tests.decoding.examples import PIPELINES, session, trained, write_edf

EVENTS = ("--events", "left=left,right=right")
FAST = ("--speed", "max", "--json")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for number in range(3):
        write_edf(session(number), folder / f"{number}.edf")
    write_edf(replace(session(2), markers=()), folder / "unmarked.edf")
    write_edf(replace(session(2), markers=session(2).markers[:7]), folder / "few.edf")
    save_model(trained(), folder / "model.mlk")
    (folder / "cut.mlk").write_bytes((folder / "model.mlk").read_bytes()[:900])
    return folder


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize("pipeline", PIPELINES)
def test_evaluate_agrees_with_running_each_held_out_file(cli, tmp_path, pipeline):
    options, model = (*EVENTS, "--pipeline", pipeline, "--json"), tmp_path / "fold.mlk"
    truth, right = [], []
    for held in (0, 1):
        assert cli("train", f"{1 - held}.edf", *options, "-o", model).json["trials"] == 10
        lines = cli("run", model, "--source", f"{held}.edf", *FAST).lines
        for cue in session(held).markers:
            line = [line for line in lines if line["time_s"] <= cue.time_s + 3.5 + 1e-7][-1]
            truth.append(cue.label == "right")
            right.append(line["probabilities"]["right"])
    score = cli("evaluate", "0.edf", "1.edf", *options).json
    assert score["confusion"] == confusion_matrix(truth, np.array(right) > 0.5).tolist()
    assert score["auc"] == pytest.approx(roc_auc_score(truth, right))


def test_run_ignores_markers(cli):
    marked, unmarked = (
        cli("run", "model.mlk", "--source", name, "--duration", 20, *FAST).lines
        for name in ("2.edf", "unmarked.edf")
    )
    assert marked[-1]["time_s"] == 20
    assert marked == unmarked


@pytest.mark.parametrize(("flags", "first_s"), [((), 3), (("--window", 1), 1)])
def test_run_decides_ten_times_a_second_once_the_window_is_full(cli, flags, first_s):
    lines = cli("run", "model.mlk", "--source", "sim", "--duration", 5, *flags, *FAST).lines
    assert [line["time_s"] for line in lines] == pytest.approx(np.arange(first_s, 5.01, 0.1))


def test_the_simulated_person_wears_the_models_electrodes_whatever_their_names(cli, tmp_path):
    numbered = replace(trained(), channels=tuple(f"Ch{number}" for number in range(8)))
    save_model(numbered, tmp_path / "numbered.mlk")
    assert cli("run", tmp_path / "numbered.mlk", "--source", "sim", "--duration", 3, *FAST).lines


@pytest.mark.parametrize("model", ["model.mlk", "prior"])
def test_run_says_that_channels_do_nothing_to_a_file(cli, model):
    result = cli("run", model, "--source", "0.edf", "--channels", "recommended", *FAST)
    assert result.lines
    assert "--channel-names" in result.stderr


def test_a_model_keeps_its_window_and_score(cli, tmp_path):
    model = tmp_path / "short.mlk"
    printed = cli("train", "0.edf", "1.edf", *EVENTS, "--window", 2, "-o", model).stdout
    described = cli("info", model, "--json").json
    assert described["window_s"] == 2
    assert f"Accuracy  {described['score']['accuracy']:.0%} of 20 trials" in printed
    assert all(word in printed for word in ("Interval", "Chance", "decoded left", "above chance"))


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("train absent.edf", "absent.edf does not exist"),
        ("train 0.edf", "markers present are: left (5), right (5)"),
        ("train 0.edf --events left=a,T2=b", "no marker T2"),
        ("train 0.edf --events T1=a,T2=b", "no marker T1, T2.\nThe markers present are: left"),
        ("train 0.edf --events left=a", "only one class"),
        ("train 0.edf --events left=,right=b", "Cannot understand"),
        ("train 0.edf --events left,right --channels C3,O9", "O9.\nIts channels are: FC3, FC4"),
        ("train few.edf --events left,right", "Too few trials"),
        ("train 0.edf unmarked.edf --events left,right", "none of the class markers"),
        ("train 0.edf 0.edf --events left,right", "same samples"),
        ("train 0.edf --events left,right --pipeline magic", "Choose from: riemann"),
        ("train 0.edf --events left,right --window nan", "out of range"),
        ("train 0.edf --events left,right -o 1.edf", "not a model"),
        ("train 0.edf --events left,right -o 1.edf/model", "Cannot write"),
        ("run absent.mlk --source 0.edf", "no model file"),
        ("run cut.mlk --source 0.edf", "damaged"),
        ("run 0.edf --source 0.edf", "not a Mindlark model"),
        ("run model.mlk --source absent.edf", "does not exist"),
        ("run model.mlk --source 0.edf --speed 0", "--speed"),
        ("run model.mlk --source 0.edf --window 0", "out of range"),
        ("run model.mlk --source 0.edf --speed max --duration 1", "at least 3 s"),
        ("info cut.mlk", "damaged"),
    ],
)
def test_a_mistake_gets_one_message_and_changes_no_file(cli, folder, command, expected):
    if command.startswith("train") and " -o " not in command:
        command += " -o new.mlk"
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert expected in cli(*command.split()).error
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_run_stops_quietly_when_its_reader_goes_away():
    command = [sys.executable, "-m", "mindlark", "run", "model.mlk", "--source", "sim", *FAST]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"time_s" in process.stdout.readline()
            process.stdout.close()
            assert process.stderr.read() == b""  # returns once the command has ended
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        ("--help", {"numpy", "scipy", "sklearn", "rich"}),
        (
            "run model.mlk --source 0.edf --speed max --duration 4",
            {"sklearn", "pyriemann", "scipy"},
        ),
    ],
)
def test_commands_import_only_what_they_need(command, unwanted):
    python = [sys.executable, "-X", "importtime", "-m", "mindlark"]
    done = subprocess.run([*python, *command.split()], capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


def test_demo_lights_the_correct_led(cli):
    result = cli("demo", "--json").json
    assert result["ssvep"]["accuracy"] >= 0.7 and result["ssvep"]["switch"]["rest_lit"] <= 0.1
    assert result["clench"]["accuracy"] >= 0.8 and result["clench"]["switch"]["rest_lit"] == 0
    assert result["simulated"]
    assert result["trials"] == 20
    assert result["accuracy"] >= 0.7
    assert result["switch"]["rest_lit"] <= 0.1
