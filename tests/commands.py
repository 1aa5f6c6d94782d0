"""Running the command."""

import contextlib
import io
import subprocess
import sys
import warnings
from unittest import mock

import pytest

from compoundlife import cli


def run(*arguments, given="", code=0, cwd="."):
    """In this process, to save a second of imports a call. test_docs.py runs the real command."""
    streams = {
        name: io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", write_through=True)
        for name, text in (("stdin", given), ("stdout", ""), ("stderr", ""))
    }
    with (
        contextlib.chdir(cwd),
        warnings.catch_warnings(action="error"),
        mock.patch.multiple(sys, argv=["compoundlife", *map(str, arguments)], **streams),
        pytest.raises(SystemExit) as stop,
    ):
        cli.main()
    output = (streams[name].buffer.getvalue().decode() for name in ("stdout", "stderr"))
    done = subprocess.CompletedProcess(arguments, stop.value.code or 0, *output)
    assert code in (None, done.returncode), done.stderr
    assert "Traceback" not in done.stderr
    assert "Warning" not in done.stderr
    return done
