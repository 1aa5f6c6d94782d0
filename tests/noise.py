"""Turn every sentence in a copy of the source into noise, which differs each time it is said.

If no code reads a message, such a copy gives the same statuses, numbers, verdicts and severities.
"""

import ast
import re
import shutil

from compoundlife import imports

THREE_WORDS = re.compile(r"[A-Za-z][A-Za-z',]* [A-Za-z][A-Za-z',]* [A-Za-z]")
BYTECODE = shutil.ignore_patterns("__pycache__")
# The keys of a command's JSON that hold sentences.
PROSE = {"message", "detail", "notes", "remarks", "conclusions", "answer", "error", "unfitted"}
PROSE |= {"columns"}
GENERATOR = """
import random

_stream = random.Random(0)


def words():
    return " ".join(_stream.randbytes(3).hex().translate(_LETTERS) for _ in range(4))


_LETTERS = str.maketrans("0123456789", "qwxzjkvypg")
"""
# The constants of these modules are words to look for in a user's text, and say nothing.
READERS = ("documents/", "data/", "audit/reading/", "formulas/", "distributions/catalogue.py")


class Garbler(ast.NodeTransformer):
    def __init__(self):
        self.count = 0

    def noise(self):
        self.count += 1
        return ast.parse('__import__("noise_words").words()', mode="eval").body

    def visit_Constant(self, node):
        return self.noise() if is_sentence(node.value) else node

    def visit_JoinedStr(self, node):
        text = "".join(
            part.value if isinstance(part, ast.Constant) else "0" for part in node.values
        )
        return self.noise() if is_sentence(text) else node

    def visit_Expr(self, node):
        return node if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Call(self, node):
        """A list of words that is split, or a pattern, is no sentence."""
        if isinstance(node.func, ast.Attribute):
            owner = node.func.value
            if getattr(owner, "id", "") == "re":
                return node
            if node.func.attr == "split" and isinstance(owner, ast.Constant):
                return node
        return self.generic_visit(node)


def is_sentence(text):
    """Three words in a row make one, and so do two and a full stop. Patterns and code do not."""
    if not isinstance(text, str) or re.search(r"\\|\bfor \w+ in \w+\(|\blambda \w+[,:]", text):
        return False
    has_full_stop = text.endswith(".") and len(re.findall(r"(?:^| )[A-Za-z]{2}", text)) >= 2
    return has_full_stop or bool(THREE_WORDS.search(text))


def garble(source):
    """Rewrite the package below `source`, and return the number of sentences replaced."""
    compiled = imports.dependencies(
        *(f"compoundlife.kernels.{path.stem}" for path in imports.PACKAGE.glob("kernels/*.py"))
    )
    garbler = Garbler()
    for original in sorted(set(imports.PACKAGE.rglob("*.py")) - compiled):
        name = original.relative_to(imports.PACKAGE).as_posix()
        tree = ast.parse(original.read_bytes())
        for statement in tree.body:
            is_constant = not isinstance(statement, ast.FunctionDef | ast.ClassDef)
            if not (name.startswith(READERS) and is_constant):
                garbler.visit(statement)
        (source / "compoundlife" / name).write_text(ast.unparse(tree), encoding="utf-8")
    (source / "noise_words.py").write_text(GENERATOR)
    return garbler.count


def facts(answer):
    """Return JSON less its sentences."""
    if isinstance(answer, dict):
        return {key: facts(value) for key, value in answer.items() if key not in PROSE}
    if isinstance(answer, list):
        return list(map(facts, answer))
    return answer
