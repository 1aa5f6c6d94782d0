"""Facts are fields: with every sentence in the source turned to noise, the answers are the same.

tests/whole/test_workflow.py does this for the four papers' tables, claims and formulas.
"""

import ast
import json
import os
import shutil
import subprocess
import sys

import noise
import pytest
from project import ROOT

from compoundlife import imports

FLEET = "fleet.csv --start-date Installed --end-date 'Failed on' --as-of 2024-06-30"
FILES = {
    "close.txt": "96.4 98.7 98.7 99.0 99.3 99.4 100.0 102.4",
    "equal.txt": "3 3 3 3",
    "few.txt": "1.2 2.9 3.1 4.4 7.5 12.0 30.5",
    "running.csv": "time,event,count\n1000,0,5\n1500,0,3\n",
    "apart.csv": "time,event,x\n1,1,0\n2,1,0\n4,1,0\n3,1,0\n9,0,1\n9,0,1\n",
    "fine.csv": 'Model,Estimates,-log L,AIC,BIC\nWeibull,"(2.341, 1414)",423.44,850.88,855.07\n',
    "slips.tsv": "Model\tEstimates\t-log L\tAIC\tBIC\tK-S\n"
    "Weibull\t(2.341, 0.000707)\t423.44\t427.44\t855.07\t0.93\n"
    "Gamma\t(3.1, 400)\t425.85\t855.70\t851.70\t0.08\n"
    "Mystery\t(1, 2)\t420.00\t844.00\t848.19\t0.05\n",
}
COMMANDS = [
    "fit pumps.csv --at 1000 --at 9000 --gof --replicates 20",
    "fit close.txt --model eg-parallel --model exponential-lindley --model lfr-poisson",
    "fit equal.txt --model weibull --model exponential",
    "fit few.txt --model shifted-weibull --model exponentiated-frechet --model shifted-lognormal",
    "fit few.txt --model weibull --method mps",
    "fit running.csv --fix shape=2 --model weibull",
    "fit apart.csv --covariates x --model exponential --interval wald",
    f"fit {FLEET} --model weibull --model exponential --interval wald",
    f"fit {FLEET} --by Supplier --modes none --model weibull --interval wald",
    f"fit {FLEET} --covariates 'Supplier + Temp' --modes none --model weibull --model wg",
    "fit absent.csv",
    "audit fits.tsv pumps.csv",
    "audit fine.csv pumps.csv",
    "audit slips.tsv pumps.csv",
    "audit slips.tsv",
    "audit fits.tsv few.txt",
    "audit --paper gitifar2016 --table 2",
    "audit --paper barretosouza2013 --table 3",
]
PROGRAM = """
import json, shlex, sys
from commands import run
answers = []
for line in sys.argv[1:]:
    done = run(*shlex.split(line), "--json", code=None)
    answers.append({"code": done.returncode, "json": json.loads(done.stdout or "null")})
print(json.dumps(answers))
"""
TEXT_FIELDS = {"message", "detail", "note", "remark", "caution", "finding", "evidence"}
TEXT_METHODS = {"startswith", "endswith", "partition", "rpartition", "removeprefix", "removesuffix"}
TEXT_METHODS |= {"split", "rsplit", "replace", "find", "index", "count", "strip", "rstrip"}


def answers_of(source, folder):
    path = os.pathsep.join(map(str, (source, ROOT / "tests")))
    command = [sys.executable, "-c", PROGRAM, *COMMANDS]
    printed = subprocess.check_output(command, cwd=folder, env=os.environ | {"PYTHONPATH": path})
    return json.loads(printed)


@pytest.mark.slow
def test_no_status_number_verdict_or_severity_depends_on_a_sentence(tmp_path):
    work = shutil.copytree(ROOT / "examples", tmp_path / "work")
    for name, content in FILES.items():
        (work / name).write_text(content)
    source = shutil.copytree(ROOT / "src", tmp_path / "src", ignore=noise.BYTECODE)
    (tmp_path / "data").symlink_to(ROOT / "data")
    assert noise.garble(source) > 1000
    plain, garbled = answers_of(ROOT / "src", work), answers_of(source, work)
    for line, expected, answer in zip(COMMANDS, plain, garbled, strict=True):
        assert noise.facts(answer) == noise.facts(expected), line
    fits = [fit for answer in plain for fit in (answer["json"] or {}).get("fits", [])]
    cells = [cell for answer in plain for cell in (answer["json"] or {}).get("cells", [])]
    assert {fit["status"] for fit in fits} >= {"interior", "boundary", "no-maximum"}
    assert {cell["severity"] for cell in cells} == {"none", "minor", "material", "conclusion"}
    assert all(fit["message"] not in json.dumps(garbled) for fit in fits)


def is_text(node):
    """Whether an expression is a field that holds a sentence, or an exception's own."""
    if isinstance(node, ast.Call):
        return ast.unparse(node) == "str(error)"
    return isinstance(node, ast.Attribute) and node.attr in TEXT_FIELDS


def test_no_code_compares_searches_or_cuts_a_message():
    """Noise would miss a sentence that is compared with the very constant that it was made from."""
    places = []
    for path in imports.PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Compare) and not isinstance(node.ops[0], ast.Is | ast.IsNot):
                operands = [node.left, *node.comparators]
            elif isinstance(node, ast.Subscript) or getattr(node, "attr", "") in TEXT_METHODS:
                operands = [node.value]
            else:
                continue
            if any(map(is_text, operands)):
                places.append(f"{path.name}:{node.lineno}: {ast.unparse(node)}")
    assert places == []
