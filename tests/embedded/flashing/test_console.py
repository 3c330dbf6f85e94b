import serial
from serial.urlhandler.protocol_loop import Serial as Loop

from mindlark.embedded.flashing.esp8266 import _wait_for_prompt


def test_rts_falls_before_the_port_closes_so_that_the_board_is_not_reset(monkeypatch):
    lines_at_close = []

    class Console(Loop):
        def close(self):
            if self.is_open:
                lines_at_close.append((self.dtr, self.rts))
            super().close()

    console = Console("loop://", timeout=0.01)
    console.write(b">>> ")
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: console)
    _wait_for_prompt("COM3")
    assert lines_at_close == [(True, False)]
