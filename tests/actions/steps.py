"""Writing an actions file, and driving it by hand or through `mindlark run`."""

import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace

import tomlkit

from mindlark import Actions, Decision, ssvep_model
from tests.actions.peers import Heard, eventually

LIGHTS = "left=13,right=17,up=21"


def actions_file(folder, *actions):
    path = folder / "actions.toml"
    path.write_text(tomlkit.dumps({"action": list(actions)}), "utf-8")
    return path


class Driven(Actions):
    """Takes commands by hand, ten for each second of signal, as if from a decoder of lights."""

    def __init__(self, folder, *actions):
        super().__init__(actions_file(folder, *actions))
        names = [*dict.fromkeys(action.on for action in self.file.actions), "other"]
        self.begin(replace(ssvep_model(), classes=tuple(names)), (), None)
        self.hop, self.notes_so_far = 0, []

    def command(self, name, seconds=0.1):
        fired = []
        for _ in range(round(10 * seconds)):
            self.hop += 1
            self.deliver(Decision(self.hop / 10, name, {}, command=name))
            fired += [(one["on"], one["state"]) for one in self.fired]
        return fired

    def look(self, name):
        return self.command(name, 1) + self.command(None, 4)

    def told(self, count):
        def enough():
            self.notes_so_far += self.take_notes()
            return len(self.notes_so_far) >= count

        eventually(enough)
        return self.notes_so_far


@contextmanager
def mindlark_run(*arguments, **variables):
    """`run --json` as a process, whose `lines` are parsed as they come."""
    command = [sys.executable, "-m", "mindlark", "run", *map(str, arguments), "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=os.environ | variables, text=True, **pipes) as process:
        process.lines = Heard()

        def read():
            for line in process.stdout:
                process.lines.append(json.loads(line))

        def finish():
            """What it said on standard error, once it has ended well."""
            said = process.stderr.read()
            reader.join()
            assert process.wait() == 0, said
            return said

        reader, process.finish = threading.Thread(target=read), finish
        reader.start()
        try:
            yield process
        finally:
            process.kill()
            reader.join()


def fired(lines, target=None):
    each = (one for line in list(lines) for one in line["actions"])
    return [(one["on"], one["state"]) for one in each if target in (None, one["target"])]
