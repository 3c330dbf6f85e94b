"""The simulator's process: orders go in, statistics come out, and it asks for the signal."""

import json
import shutil
import socket
import struct
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mindlark.core import Floats, MindlarkError
from mindlark.virtual.recorder.signal import ELECTRODE_COUNT

_REQUEST = struct.Struct("=QQQ")  # rate in Hz, first sample, number of samples


class SimulatorProcess:
    """The child watches its parent and its standard input, so it cannot outlive this process."""

    def __init__(
        self,
        program: Path,
        arguments: Sequence[str],
        read_signal: Callable[[int, int, int], Floats],
    ) -> None:
        self.port_folder = Path(tempfile.mkdtemp(prefix="mindlark-recorder-"))
        self._read_signal = read_signal
        self._signal_error: Exception | None = None
        self._one_order_at_a_time = threading.Lock()
        self._socket, child_socket = socket.socketpair()
        with child_socket:
            self._process = subprocess.Popen(
                [program, self.port_folder, str(child_socket.fileno()), *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
                pass_fds=[child_socket.fileno()],
                start_new_session=True,  # Ctrl-C is for the parent, which then stops the child
            )
        self.pid = self._process.pid
        self._feeder = threading.Thread(target=self._feed_electrodes, daemon=True)
        self._feeder.start()

    def order(self, line: str) -> dict[str, Any]:
        """The board's statistics, once it has carried out the order."""
        assert self._process.stdin is not None and self._process.stdout is not None
        with self._one_order_at_a_time:
            with suppress(BrokenPipeError):
                print(line, file=self._process.stdin, flush=True)
            last_words = ""
            for answer in self._process.stdout:
                if answer.startswith("{"):
                    return json.loads(answer)
                last_words = f": {answer.strip()}"  # simavr prints remarks of its own
        if self._signal_error:
            raise self._signal_error
        raise MindlarkError(
            f"The virtual recorder stopped{last_words}.", "Correct that, or start it again."
        )

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._feeder.join()
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe is not None
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self.port_folder, ignore_errors=True)

    def _feed_electrodes(self) -> None:
        with self._socket, suppress(ConnectionError):
            while request := self._socket.recv(_REQUEST.size, socket.MSG_WAITALL):
                try:
                    samples = self._read_signal(*_REQUEST.unpack(request))
                except Exception as error:  # raised by the next order, in the caller's thread
                    self._signal_error = error
                    return
                block = np.zeros((len(samples), ELECTRODE_COUNT))
                block[:, : samples.shape[1]] = samples
                self._socket.sendall(block.tobytes())
