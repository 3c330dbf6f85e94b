"""A live decoder's answers, kept so that the one in force at a trial's end can be looked up."""

from collections.abc import Iterable

from mindlark.decoding.decision import Decision
from mindlark.decoding.front_end import hops_done
from mindlark.decoding.model import Model


def answers_by_hop(model: Model, decisions: Iterable[Decision]) -> dict[int, tuple[float, ...]]:
    """The probabilities of each decision that did not abstain."""
    return {
        hops_done(model, decision.time_s): tuple(decision.probabilities.values())
        for decision in decisions
        if decision.label is not None
    }
