"""What the tests of stopping, state and advice share."""

from functools import cache

from mindlark import save_model, train
from mindlark.virtual.person.recordings import simulate_directions, simulate_imagery, simulate_p300

_RECORDINGS = {
    "imagery": lambda: simulate_imagery(12, session=1, rests=True),
    "cards": lambda: simulate_p300(8),
    "directions": lambda: simulate_directions(2, block_s=4, transition_s=1),
}


@cache
def recording_of(task):
    return _RECORDINGS[task]()


@cache
def model_of(task):
    return train(recording_of(task))


def store_model(app, task, *names):
    for name in names:
        save_model(model_of(task), app.data.folder("models") / name)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def kept(app, topic):
    return app.bench.events.kept(topic) or {}


def accept_flashes(page):
    page.context.add_init_script("if (location.host) sessionStorage['flashes-accepted'] = 'yes'")
