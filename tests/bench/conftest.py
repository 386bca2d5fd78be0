import pytest

from bench.__main__ import main


@pytest.fixture
def bench(capsys):
    """Runs a command of `python -m bench`, and gives its output, or its errors if it must fail."""

    def run(*arguments, fails=False):
        code = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert code == (1 if fails else 0), printed.err
        return printed.err if fails else printed.out

    return run
