import pytest

from mindlark import Model, open_source
from mindlark.core import Marker
from mindlark.tasks.descriptions import IMAGERY, TASKS, describe_task, load
from mindlark.training.base import TrainingTask

every_task = pytest.mark.parametrize("task", TASKS.values(), ids=list(TASKS))


def first_marker(task_name):
    model = Model(task_name, "", "", ("a", "b"), ("C3", "C4"), 250.0, 1.0)
    with open_source("sim", model=model, speed=None) as source:
        labels = (event.label for event in source if isinstance(event, Marker))
        return next(label for label in labels if label != "rest")


@every_task
def test_the_code_that_a_task_names_exists(task):
    assert issubclass(load(task.training), TrainingTask)
    assert not task.network_training or issubclass(load(task.network_training), TrainingTask)


@every_task
def test_the_simulated_person_does_the_task_of_the_model(task):
    label = first_marker(task.name)
    assert label.startswith("flash/") if task.per_stimulus else label in task.events


def test_a_model_of_an_unknown_task_gets_the_defaults():
    assert not describe_task("juggling").per_stimulus
    assert first_marker("juggling") in IMAGERY.events
