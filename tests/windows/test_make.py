"""make.cmd, and adding an extra as Mindlark advises."""

import re

from tests.windows.user import DATA, MINDLARK

INSTALLING = "Installing into .venv"


def test_the_readmes_demo_sets_itself_up_and_lights_the_leds(first_demo):
    hits = re.search(r"correct LED was lit in (\d+) of 20", first_demo.output)
    assert int(hits[1]) > 10
    assert first_demo.stderr.count(INSTALLING) == 1
    assert "Traceback" not in first_demo.stderr


def test_a_second_run_installs_nothing_and_passes_on_options_and_the_exit_code(prompt):
    refused = prompt.run(r".\make demo --seed never")
    assert refused.exit_code == 2
    assert "'never'" in refused.stderr
    assert INSTALLING not in refused.stderr


def test_the_environment_has_the_pip_that_the_manual_types(prompt):
    assert r"\.venv\Lib\site-packages\pip" in prompt.run(r".venv\Scripts\pip --version").output


def test_a_wrong_word_gets_the_usage(checkout):
    refused = checkout.run(r".\make test")
    assert refused.exit_code == 2
    assert r".\make demo" in refused.stderr


def test_a_stub_is_not_taken_for_python(checkout, drive):
    (drive / "store").mkdir()
    (drive / "store" / "python.cmd").write_bytes(b"@echo Try the Store\r\n@exit /b 9009\r\n")
    refused = checkout.run(r".\make demo", WINEPATH=r"D:\store")
    assert "python.org" in refused.error
    assert refused.stdout == ""


def test_py_serves_where_python_is_not_on_the_path(checkout, drive):
    (drive / "launcher").mkdir()
    script = b'@if "%1"=="-3" C:\\Python\\python %2 %3\r\n'
    (drive / "launcher" / "py.cmd").write_bytes(script)
    assert "Usage:" in checkout.run(r".\make", WINEPATH=r"D:\launcher;C:\Python\Library\bin").stderr


def test_the_link_to_the_checkout_reads_alike_in_every_code_page(prompt):
    """Python 3.11 reads it in the code page."""
    (link,) = (prompt.folder / ".venv" / "Lib" / "site-packages").glob("*mindlark.pth")
    assert link.read_bytes().isascii()


def test_the_advice_for_a_missing_extra_can_be_pasted(prompt, trained, data):
    export = rf'{MINDLARK} export "{DATA}\modèle.mlk" -o "{DATA}\en C" --json'
    advice = prompt.run(export).error.partition("Run: ")[2].strip()
    assert "Successfully installed m2cgen" in prompt.run(advice).output
    assert set(prompt.run(export).json["files"]) == {
        path.name for path in (data / "en C").iterdir()
    }
