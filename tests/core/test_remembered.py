import socket

import pytest

from mindlark import MindlarkError
from mindlark.core.remembered import addresses_path, recalled, remember, remembered
from mindlark.outputs.osc import OscOutput, parse_address


def test_a_name_stands_for_the_address_and_other_text_for_itself():
    remember("receivers", "Küche", "192.168.1.50:9100")
    remember("bridges", "lamp", "192.168.1.51:9001")
    assert parse_address("küche") == parse_address(" KÜCHE ") == ("192.168.1.50", 9100)
    assert parse_address("küche:7") == ("192.168.1.50", 7)
    assert parse_address("lamp") == ("lamp", 9000)
    assert parse_address("küche.local") == ("küche.local", 9000)
    remember("receivers", "desk", "127.0.0.1:9100")
    with OscOutput("desk") as by_name, OscOutput("desk", 7) as other_port:
        assert (by_name.name, other_port.name) == ("127.0.0.1:9100", "127.0.0.1:7")
    assert recalled("bridges", "lamp") == "192.168.1.51:9001"


def test_flashing_again_moves_the_name_and_keeps_the_others(cli):
    for name, address in [("desk", "10.0.0.1:1"), ("shelf", "10.0.0.2:2"), ("Desk", "10.0.0.3:3")]:
        remember("receivers", name, address)
    assert list(remembered("receivers").items()) == [
        ("shelf", "10.0.0.2:2"),
        ("desk", "10.0.0.3:3"),
    ]
    assert "desk  10.0.0.3:3  (remembered receiver: --osc desk)" in cli("ports").stdout


def test_an_unknown_name_lists_the_known_ones(monkeypatch):
    def unknown(*arguments, **options):
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    with pytest.raises(MindlarkError, match="mindlark flash receiver"):
        OscOutput(*parse_address("receiver"))
    remember("receivers", "desk", "127.0.0.1:9000")
    with pytest.raises(MindlarkError, match="remembered receivers are: desk"):
        OscOutput(*parse_address("receiver"))


@pytest.mark.parametrize("content", [b"", b"[]", b'{"receivers": []}', b'{"bridges": {"a": 1}}'])
def test_a_damaged_file_is_named_and_kept_and_addresses_still_work(cli, content):
    addresses_path().parent.mkdir(parents=True)
    addresses_path().write_bytes(content)
    for use in (lambda: parse_address("desk"), lambda: remember("receivers", "desk", "10.0.0.1:1")):
        with pytest.raises(MindlarkError, match=r"boards\.json"):
            use()
    assert addresses_path().read_bytes() == content
    assert parse_address("127.0.0.1:9") == ("127.0.0.1", 9)
    assert cli("ports", "--json").json["receivers"] == {}


def test_a_file_that_notepad_saved_is_read():
    addresses_path().parent.mkdir(parents=True)
    addresses_path().write_text('{"receivers":\r\n{"Desk": "10.0.0.1"}}\r\n', "utf-8-sig")
    assert parse_address("desk") == ("10.0.0.1", 9000)
