from mindlark.virtual.recorder.launcher import VirtualRecorder


def test_avrdude_writes_through_the_stock_bootloader_and_the_image_boots(cli):
    with VirtualRecorder(bootloader=True, image="blank") as board:
        flashed = cli("flash", "recorder", "--port", board.port, "--json").json
    assert (flashed["tool"], flashed["adc"]) == ("system", True)


def test_a_missing_port_and_missing_tools_get_their_remedies(cli, tmp_path, monkeypatch):
    assert "does not exist" in cli("flash", "recorder", "--port", tmp_path / "none").error
    with VirtualRecorder() as board:
        monkeypatch.setenv("PATH", str(tmp_path))
        error = cli("flash", "recorder", "--port", board.port, "--tool", "system").error
    assert "apt install" in error
