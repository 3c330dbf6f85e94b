import pytest

from mindlark import Actions, MindlarkError
from mindlark.actions.file import ActionsFile

GOOD = '# my lamp\n[[action]]\non = "left"\nurl = "http://127.0.0.1:1/a"\n\n[[action]]\n'


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        ('on = "left"', 7, "no target"),
        ('key = "a"', 7, "no command"),
        ('on = "left"\nkey = "a"\nmode = "togle"', 10, "press, hold, toggle"),
        ('on = "left"\nkye = "a"', 9, "cannot have kye"),
        ('on = "left"\nkey = "a"\nbaud = 9600', 10, "cannot have baud"),
        ('on = "left"\nkey = "a"\nserial = "COM3"', 10, "two targets"),
        ('on = "left"\nkey = "ctrl+spacebar"', 9, 'no key "spacebar"'),
        ('on = "left"\nkey = "ctrl+"', 9, 'no key ""'),
        ('on = "left"\nkey = "a"\ndouble = "true"', 10, "true or false"),
        ('on = "left"\nkey = "a"\nafter_s = nan', 10, "seconds"),
        ('on = "left"\nkey = "a"\nafter_s = true', 10, "seconds"),
        ('on = "left"\nkey = "a"\ndouble = true\nafter_s = 1', 11, "both"),
        ('on = "left"\nkey = "a"\nrepeat_s = 1', 10, "Only a hold"),
        ('on = "a\\nstop"\nserial = "COM3"', 8, "one line"),
        ('on = "left"\nserial = "COM3"\nbaud = 0', 10, "baud"),
        ('on = "left"\nprogram = "lamp on"', 9, "a list"),
        ('on = "left"\nprogram = [\n  "lamp",\n  1,\n]', 9, "a list"),
        ('on = "left"\nprogram = ["{on}"]', 9, "placeholder"),
        ('on = "left"\nmqtt = "127.0.0.1/lamp"', 9, "mqtt://"),
        ('on = "left"\nmqtt = "mqtt://127.0.0.1:port/lamp"', 9, "mqtt://"),
        ('on = "left"\nmqtt = "mqtt://127.0.0.1"', 9, "no topic"),
        ('on = "left"\nmqtt = "mqtt://127.0.0.1/a/+"', 9, "no topic"),
        ('on = "left"\nmqtt = "mqtt://127.0.0.1/a/#"', 9, "cannot hold #"),
        ('on = "left"\nmqtt = "mqtt://me:hunter2@127.0.0.1/a"', 9, "secret_env"),
        ('on = "left"\nmqtt = "mqtt://me@127.0.0.1/a"\nsecret_env = "hunter2"', 10, "MINDLARK_"),
        ('on = "left"\nmqtt = "mqtt://127.0.0.1/a"\npassword = "hunter2"', 10, "secret_env"),
        ('on = "left"\nurl = "file:///a"', 9, "http://"),
        ('on = "left"\nurl = "http://{on}/a"', 9, "placeholder"),
        ('on = "left"\nurl = "http://127.0.0.1/{secret}"', 9, "secret_env"),
        ('on = "left"\nurl = "http://127.0.0.1"\nmethod = "POTS"', 10, "POST"),
        ("on = left", 8, "quotes"),
        ('on = "left"\non = "right"', 9, "each key once"),
        ('on = "left', 8, "quotes"),
        ('on = "left"\nkey = "a"\n[[actions]]\non = "right"', 10, "[[action]]"),
        # Those below are mistakes only on this computer.
        ('on = "left"\nprogram = ["no such program"]', 9, "own quotes"),
        ('on = "left"\nurl = "http://127.0.0.1"\nsecret_env = "MINDLARK_UNSET"', 10, "not set"),
        ('on = "left"\nurl = "https://127.0.0.1"\nca_file = "gone.pem"', 10, "PEM"),
        ('on = "left"\nurl = "http://127.0.0.1"\nca_file = "a.pem"', 10, "https://"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_mistake_is_named_with_its_line(tmp_path, lines, line, words, newline):
    path = tmp_path / "a.toml"
    path.write_text(f"\n{GOOD}{lines}\n", "utf-8-sig", newline=newline)
    with pytest.raises(MindlarkError, match=rf"a\.toml.*line {line}\b") as raised:
        Actions(path)
    assert words in str(raised.value) and "hunter2" not in str(raised.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "Cannot read"),
        (b"", "no action"),
        (GOOD.encode("utf-16"), "UTF-8"),
        (b'[action]\non = "left"', "line 1: This does not begin"),
        (b'\non = "left"', "line 2: on is not inside"),
    ],
)
def test_a_file_that_is_not_one(cli, tmp_path, content, words):
    if content is not None:
        (tmp_path / "a.toml").write_bytes(content)
    assert words in cli("run", "ssvep", "--source", "sim", "--actions", tmp_path / "a.toml").error


def test_an_unknown_command_is_refused_before_the_source_or_a_target_is_opened(cli, tmp_path, web):
    path = tmp_path / "a.toml"
    path.write_text(f'[[action]]\nurl = "{web.url}"\non = "Left"\n')
    source = ("--source", f"serial:{tmp_path}/absent", "--wait")
    error = cli("run", "ssvep", *source, "--actions", path).error
    assert 'line 3: This model has no command "Left"' in error and "left, right" in error
    assert web.heard == []


def test_the_defaults_and_a_light_that_is_called_by_a_number(cli, tmp_path):
    path = tmp_path / "a.toml"
    path.write_text("[[action]]\non = 13\nkey = 1\n")
    (action,) = ActionsFile(path).actions
    assert (action.on, action.name, action.target, action.mode) == ("13", "13", "1", "press")
    path.write_text('[[action]]\non = 13\nserial = "COM3"\n')
    assert cli("actions", path).stdout == "1  13: press serial\n"
    assert cli("actions", path, "--json").json["actions"][0]["on"] == "13"
    assert "It has 1" in cli("actions", path, "--try", 2).error
