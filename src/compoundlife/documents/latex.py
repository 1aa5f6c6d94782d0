"""LaTeX as authors write it: one formula, the rows of a tabular, or a whole document."""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from pylatexenc import latex2text, latexwalker, macrospec

from compoundlife.documents.grids import DocumentTable, Grid
from compoundlife.errors import InputError

# Each environment or command is given with its arguments, in pylatexenc's notation.
_TABULARS = {
    **dict.fromkeys(("tabular", "longtable", "array", "supertabular", "xtabular"), "[{"),
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), "{[{"),
    **dict.fromkeys(("tblr", "NiceTabular"), "[{"),
}
# These show their last argument.
_WRAPPERS = {
    **{"multicolumn": "{{{", "multirow": "[{[{[{", "textcolor": "[{{", "colorbox": "[{{"},
    **{"parbox": "[{{", "raisebox": "{[[{", "rotatebox": "[{{", "scalebox": "{[{"},
    **{"resizebox": "{{{", "makebox": "[[{", "operatorname": "*{", "tablenum": "[{"},
    **dict.fromkeys(("makecell", "shortstack", "thead", "num"), "[{"),
    **dict.fromkeys(("boldsymbol", "bm", "pmb", "mbox", "hbox", "ensuremath", "underline"), "{"),
    **{f"text{style}": "{" for style in ("", "bf", "it", "rm", "sf", "tt", "sc", "normal")},
    **{f"math{style}": "{" for style in ("bf", "it", "rm", "sf", "tt", "cal", "scr")},
    "emph": "{",
}
# These show nothing, and nor do the switches below, which take no arguments.
_UNSEEN = {
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace"), "["),
    **dict.fromkeys(("cline", "noalign", "label", "phantom", "hhline", "tnote", "Xhline"), "{"),
    **dict.fromkeys(("cellcolor", "rowcolor", "color", "footnote", "arrayrulecolor"), "[{"),
    **dict.fromkeys(("cite", "citep", "citet"), "*[[{"),
    **{"cmidrule": "[{", "hspace": "*{", "vspace": "*{", "rule": "[{{", "specialrule": "{{{"},
    **{"caption": "*[{", "footnotemark": "[", "ref": "{", "eqref": "{", "setlength": "{{"},
}
_SWITCHES = re.compile(
    r"hline|hdashline|bf|it|rm|em|sc|tt|sf|(?:bf|md)series|itshape|boldmath|centering|left|right|"
    r"[bB]igg?[lr]?|tiny|small|[lL]arge|(?:script|footnote|normal)size|(?:display|text)style|"
    r"end(?:first|last)?(?:head|foot)|h?fill|strut|relax|protect|noindent|ragged\w+|[!/-]"
)
_ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "check": "\u030c", "bar": "\u0304"}
_MEANINGS = {"ast": "*", "star": "*", "ell": "ℓ", "textless": "<", "textgreater": ">"}
_MEANINGS |= dict.fromkeys(("\\", " ", ",", ";", ":", "quad", "qquad", "newline", "par"), " ")
_BROKEN = "the LaTeX is nested too deeply, or is broken"


@functools.cache
def _context() -> Any:
    """Return pylatexenc's table of commands, with those that tables use added."""
    arguments = _WRAPPERS | _UNSEEN | {"textsuperscript": "{", "textsubscript": "{"}
    arguments |= {wide + accent: "{" for accent in _ACCENTS for wide in ("", "wide")}
    context = latexwalker.get_default_latex_context_db()
    context.add_context_category(
        "tables",
        macros=[macrospec.MacroSpec(name, spec) for name, spec in arguments.items()],
        environments=[macrospec.EnvironmentSpec(name, spec) for name, spec in _TABULARS.items()],
        prepend=True,
    )
    return context


def _parse(source: str) -> list[Any]:
    walker = latexwalker.LatexWalker(source, latex_context=_context(), tolerant_parsing=True)
    try:
        return walker.get_latex_nodes()[0]
    except (RecursionError, latexwalker.LatexWalkerError):
        raise InputError(_BROKEN) from None


def to_text(source: str) -> str:
    """Return what a piece of LaTeX shows, as plain text with Unicode symbols."""
    return _text(_parse(source))


def _arguments(node: Any) -> list[Any]:
    given = node.nodeargd.argnlist if node.nodeargd else ()
    return [argument for argument in given if argument is not None]


def _text(nodes: Sequence[Any]) -> str:
    try:
        return "".join(map(_shown, filter(None, nodes)))
    except RecursionError:
        raise InputError(_BROKEN) from None


def _shown(node: Any) -> str:
    """Return what one parsed node shows."""
    if isinstance(node, latexwalker.LatexCharsNode):
        return node.chars.replace("_", "")
    if isinstance(node, latexwalker.LatexSpecialsNode):
        return {"~": " ", "&": " ", "--": "–", "---": "—"}.get(node.specials_chars, "")
    if not isinstance(node, latexwalker.LatexMacroNode):
        return _text(getattr(node, "nodelist", None) or ())
    name = node.macroname
    last = _text(_arguments(node)[-1:])
    if name in _UNSEEN or _SWITCHES.fullmatch(name):
        return ""
    if name == "textsuperscript":
        return f"^{last}"
    if name in _WRAPPERS or name == "textsubscript":
        return last
    if accent := _ACCENTS.get(name.removeprefix("wide")):
        return last.strip()[:1] + accent + last.strip()[1:]
    if name in _MEANINGS:
        return _MEANINGS[name]
    # A command that is not known stays, so that the rest of a label is not taken for the whole.
    arguments = "".join(f"{{{_text([argument])}}}" for argument in _arguments(node))
    shown = _symbol(name + arguments) or name + last
    return f"{shown} " if name in ("log", "ln") else shown


@functools.lru_cache(1000)
def _symbol(command: str) -> str:
    """Return pylatexenc's text for a command, or "" if it has none."""
    try:
        return latex2text.LatexNodes2Text().latex_to_text("\\" + command)
    except (LookupError, TypeError, AttributeError, ValueError):  # it lacks its arguments
        return ""


def is_latex(text: str) -> bool:
    """Return whether the text holds a tabular, or the rows of one."""
    return "\\begin{tabular" in text or (
        "&" in text and bool(re.search(r"\\\\|\\tabularnew", text))
    )


def read_tabulars(text: str) -> Iterator[DocumentTable]:
    """Yield each outermost tabular with its float's caption; or the rows, if they stand alone."""
    text = _expanded(re.sub(r"(?<!\\)((?:\\\\)*)%.*", r"\1", text))
    text = re.sub(r"(\\cmidrule\s*(?:\[[^\]]*\])?)\s*\([^()]*\)", r"\1", text)
    extents = list(_tabular_extents(text))
    for start, stop in extents:
        body = getattr(next(iter(_parse(text[start:stop])), None), "nodelist", None)
        yield DocumentTable(_rows(body or []), _caption(text, start, stop))
    if not extents:
        yield DocumentTable(_rows(_parse(text)))


def _tabular_extents(text: str) -> Iterator[tuple[int, int]]:
    """Yield where each outermost tabular starts and stops. One left open runs to the end."""
    names = "|".join(map(re.escape, _TABULARS))
    depth = start = 0
    for mark in re.finditer(rf"\\(begin|end)\s*\{{(?:{names})\}}", text):
        if mark[1] == "begin":
            if not depth:
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                yield start, mark.end()
    if depth:
        yield start, len(text)


def prose(source: str) -> str:
    """Return a document's words without its commands, roughly but quickly, for searching."""
    return re.sub(r"\\\\", "\n", re.sub(r"\\[a-zA-Z]+|[{}$]", "", source)).replace("~", " ")


def _expanded(text: str) -> str:
    """Return the text with the document's own commands put in, if they take no arguments."""
    definition = r"\\(?:(?:re)?newcommand\*?\s*\{?|def)\\([A-Za-z]+)\}?\s*\{(.{0,200})\}\s*$"
    bodies = dict(re.findall(definition, text, re.MULTILINE))
    groups = {
        name: f"{{{body}}}" for name, body in bodies.items() if body.count("{") == body.count("}")
    }
    return re.sub(r"\\([A-Za-z]+)", lambda command: groups.get(command[1], command[0]), text)


def _caption(text: str, start: int, stop: int) -> str:
    """Return the caption of the float around the tabular at text[start:stop], or ""."""
    floats = r"\\(?:begin|end)\{(?:sideways)?table\*?\}"
    before = re.split(floats, text[max(start - 3000, 0) : start])[-1]
    around = before + text[start:stop] + re.split(floats, text[stop : stop + 3000])[0]
    if (at := around.find("\\caption")) < 0:
        return ""
    return " ".join(_text(_arguments(_parse(around[at : at + 1500])[0])[-1:]).split())


def _rows(nodes: Sequence[Any]) -> Grid:
    """Return a tabular's body as rows of text."""
    cells: list[list[list[Any]]] = [[[]]]
    for node in nodes:
        if getattr(node, "macroname", "") in ("\\", "tabularnewline", "cr"):
            cells.append([[]])
        elif getattr(node, "specials_chars", "") == "&":
            cells[-1].append([])
        else:
            cells[-1][-1].append(node)
    rows: Grid = []
    for row in cells:
        rows.append([])
        for cell in row:
            text = " ".join(_text(cell).replace("^*", "*").split())
            column = len(rows[-1])
            up = _span(cell, "multirow")  # below 0, it stands in the last of its rows
            if -len(rows) <= up < -1 and rows[up][column : column + 1] == [""]:
                rows[up][column] = text
                text = ""
            rows[-1] += [text, *[""] * (_span(cell, "multicolumn") - 1)]
    return rows


def _span(nodes: Sequence[Any], macro: str) -> int:
    """Return how many rows or columns a cell's `macro`, multirow or multicolumn, spans."""
    for node in nodes:
        if getattr(node, "macroname", "") == macro:
            sizes = (_text([argument]).strip() for argument in _arguments(node)[:2])
            return next((int(size) for size in sizes if re.fullmatch(r"-?\d{1,2}", size)), 1)
    return 1
