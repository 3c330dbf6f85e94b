"""Sending `--pipeline cnn`, `--pipeline eegnet` and `--from` to the network of their task."""

from collections.abc import Sequence

from mindlark.core.recording import Recording
from mindlark.tasks.descriptions import TASKS, load
from mindlark.training.base import TrainingTask
from mindlark.training.networks.fit import NETWORKS
from mindlark.training.networks.trainer import NetworkTrainer, refuse_flags
from mindlark.training.options import TrainingOptions, choose


def network_task(
    task: str, recordings: Sequence[Recording], options: TrainingOptions
) -> TrainingTask | None:
    """None if the options ask for no network."""
    if options.base is None and (options.pipeline or "").strip().lower() not in NETWORKS:
        sizes = {"--blocks": options.blocks is not None, "--dense": options.dense is not None}
        refuse_flags(sizes, "A pipeline other than cnn")
        return None
    trainer = NetworkTrainer(recordings, options)
    suited = [name for name, known in TASKS.items() if known.network_training]
    name = choose(trainer.base.task if trainer.base else task, suited, "network for the task")
    return load(TASKS[name].network_training)(recordings, options, trainer)
