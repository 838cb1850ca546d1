import os

import pytest

import beamlayout as bl
from beamlayout._cli.display import print_warnings

WARNING = "3 regions left unserved: Provence-Alpes-Côte-d'Azur, Franche-Comté and more. Try a larger --max-radius."


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_warning_wrapped_between_words(monkeypatch):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 40))
    with open(screen, "rb", buffering=0) as shown, open(terminal, "w", encoding="utf-8") as stream:
        monkeypatch.setattr("sys.stderr", stream)
        print_warnings([WARNING])
        received = b""
        while not received.endswith(b"radius.\r\n"):
            received += shown.read(1000)
    lines = received.decode().split("\x1b[0m")[1].splitlines()
    assert " ".join(lines).split() == WARNING.split()
    assert max(map(len, lines)) <= 40


def test_a_log_gets_a_warning_on_one_line(capsys):
    print_warnings([WARNING])
    assert capsys.readouterr().err == f"Warning: {WARNING}\n"


def test_progress_counts_one_beam():
    assert str(bl.Progress("searching", 1, 0.5, 3, 3, 1)) == "1.0 s: 3 of 3 served, 1 beam"
