"""Running the command in this process, or in one of its own."""

import contextlib
import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from perfrs.cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


class Ran(NamedTuple):
    code: int
    out: str
    err: str


def run(line, *more):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([*shlex.split(line), *map(str, more)])
        except SystemExit as end:
            return Ran(end.code, out.getvalue(), err.getvalue())


def output(line, *more):
    ran = run(line, *more)
    assert ran.code == 0, ran.err
    return ran.out


def data(line, *more):
    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(output(line, *more, "--json"), parse_constant=refuse)


def start(line, stdout=subprocess.PIPE, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "perfrs", *shlex.split(line)],
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=os.environ | environment,
    )
