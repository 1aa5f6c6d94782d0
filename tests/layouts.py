"""One table of fits, written out in each of the ways in which people come by one."""

import html
import io
import itertools
import subprocess
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

SYMBOLS = {"α": "alpha", "β": "beta", "λ": "lambda", "θ": "theta", "σ": "sigma"}
KINDS = {"-log L": "minus_loglik", "AIC": "aic", "BIC": "bic", "K-S": "ks", "p-value": "ks_p"}
KINDS |= {"AD": "ad", "CM": "cm"}
HAT = "\N{COMBINING CIRCUMFLEX ACCENT}"
PROSE = (
    "The models were fitted to the 50 failure times by maximum likelihood, and at the 0.05 level "
    "none of them is rejected. The hazard rises at first and then levels off, as in Figure 2. "
)


class Row(NamedTuple):
    label: str
    estimates: list[str]
    errors: list[str]
    statistics: list[str]  # in the order of KINDS

    def numbers(self):
        """Each with its quantity, and its place among those of that quantity."""
        texts = {("estimate", at): text for at, text in enumerate(self.estimates)}
        texts |= {("se", at): text for at, text in enumerate(self.errors)}
        return texts | {
            (kind, 0): n for kind, n in zip(KINDS.values(), self.statistics, strict=True)
        }


def symbols(rows):
    return list(SYMBOLS)[: max(len(row.estimates) for row in rows)]


def padded(texts, rows, blank=""):
    return [*texts, *[blank] * (len(symbols(rows)) - len(texts))]


def paired(row):
    return [f"{value} ({error})" for value, error in zip(row.estimates, row.errors, strict=True)]


def named(row):
    return [f"{name}{HAT} = {value}" for name, value in zip(SYMBOLS, row.estimates, strict=False)]


def side_by_side(rows, blank=""):
    header = ["Model", *(text for name in symbols(rows) for text in (name, "SE")), *KINDS]
    pairs = (
        zip(padded(r.estimates, rows, blank), padded(r.errors, rows, blank), strict=True)
        for r in rows
    )
    body = (
        [r.label, *itertools.chain(*cells), *r.statistics]
        for r, cells in zip(rows, pairs, strict=True)
    )
    return [header, *body]


def errors_beside(rows, blank=""):
    body = ([row.label, *padded(paired(row), rows, blank), *row.statistics] for row in rows)
    return [["Distribution", *(name + HAT for name in symbols(rows)), *KINDS], *body]


def errors_below(rows, blank=""):
    grid = [["Model", *symbols(rows), *KINDS]]
    for row in rows:
        grid.append([row.label, *padded(row.estimates, rows, blank), *row.statistics])
        grid.append(["", *padded([f"({error})" for error in row.errors], rows), *[""] * len(KINDS)])
    return grid


def a_parameter_a_line(rows, is_centred=False):
    grid = [["Model", "Parameter", "Estimate", "Std. Error", *KINDS]]
    for row in rows:
        main = (len(row.estimates) - 1) // 2 * is_centred
        for at, cells in enumerate(zip(SYMBOLS, row.estimates, row.errors, strict=False)):
            rest = row.statistics if at == main else [""] * len(KINDS)
            grid.append([row.label * (at == main), *cells, *rest])
    return grid


def turned(grid):
    return [list(column) for column in zip(*grid, strict=True)]


def joined(grid, gap):
    return "\n".join(gap.join(row) for row in grid)


def copied(grid):
    """As a PDF viewer gives it: empty cells leave nothing."""
    return joined([filter(None, row) for row in grid], " ")


def aligned(grid, align=str.rjust):
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return joined([map(align, row, widths) for row in grid], "  ")


def markdown(grid):
    rows = [grid[0], ["---"] * len(grid[0]), *grid[1:]]
    return f"## Results\n\n{PROSE}\n\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows)


def in_html(rows):
    lines = ["<p>Table 2. Fits</p><table><tr><th rowspan=2>Model<th colspan=3>Parameters"]
    lines += [f"<th colspan={len(KINDS)}>Goodness of fit<tr><th>Parameter<th>MLE<th>SE"]
    lines += [f"<th>{heading}</th>" for heading in KINDS]
    for row in rows:
        spanning = f"<td rowspan='{len(row.estimates)}'>"
        for at, cells in enumerate(zip(SYMBOLS.values(), row.estimates, row.errors, strict=False)):
            lines += ["<tr>", "" if at else f"{spanning}<b>{html.escape(row.label)}</b></td>"]
            lines += ["<td><i>&{};</i></td><td>{}</td><td>{}</td>".format(*cells)]
            lines += [
                f"{spanning}{number.replace('-', '&minus;')}" for number in row.statistics if not at
            ]
    return "\n".join([*lines, "</table>"])


def in_word(grid):
    def cell(text):
        return f"<w:tc><w:p><w:r><w:t>{html.escape(text)}</w:t></w:r></w:p></w:tc>"

    table = "".join(f"<w:tr>{''.join(map(cell, row))}</w:tr>" for row in grid)
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        body = f"<w:document xmlns:w='urn:w'><w:body><w:tbl>{table}</w:tbl></w:body></w:document>"
        archive.writestr("word/document.xml", body)
    return out.getvalue()


def word_paste(rows):
    """With line breaks inside the cells."""
    body = ([r.label, ",\n".join(named(r)), "\n".join(r.errors), *r.statistics] for r in rows)
    return joined([["The Model", "MLEs", "Standard Errors", *KINDS], *body], "\t")


def tabular(grid, above=""):
    def cell(text):
        text = text.replace("_", r"\_").replace("-log L", r"$-\log L$")
        name = SYMBOLS.get(text.removesuffix(HAT))
        return rf"$\hat{{\{name}}}$" if name else text

    lines = [" & ".join(map(cell, row)) + r" \\" for row in grid]
    start = rf"\begin{{tabular}}{{l{'c' * (len(grid[0]) - 1)}}}\toprule"
    return "\n".join([start, above, lines[0], r"\midrule", *lines[1:], r"\bottomrule\end{tabular}"])


def spanned_latex(rows):
    grid, size = errors_below(rows, "--"), len(symbols(rows))
    for line in grid[1::2]:
        line[0] = rf"\multirow{{2}}{{*}}{{\textbf{{{line[0]}}}}}"
    above = rf"\multirow{{2}}{{*}}{{Model}} & \multicolumn{{{size}}}{{c}}{{Estimates}} & "
    above += rf"\multicolumn{{7}}{{c}}{{Statistics}} \\ \cmidrule(lr){{2-{size + 1}}} % a & b"
    grid[0][0] = ""
    return tabular([*grid[:3], [""] * len(grid[0]), *grid[3:]], above)


def second_header(rows):
    lower = errors_below(rows[1:])
    lower[0][1 : -len(KINDS)] = "abcde"[: len(symbols(rows[1:]))]
    return tabular(errors_below(rows[:1]) + lower)


def two_tables(rows):
    grid = errors_beside(rows, "-")
    return [row[: -len(KINDS)] for row in grid], [[row[0], *row[-len(KINDS) :]] for row in grid]


def document(*tables, options="", size=r"\tiny"):
    other = tabular([["n", "Bias", "MSE"], ["20", "0.131", "0.202"], ["50", "0.052", "0.071"]])
    parts = [rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}"]
    parts += [r"\usepackage[margin=1cm,a3paper]{geometry}\begin{document}", PROSE * 9]
    for at, table in enumerate([other, *tables]):
        parts += [rf"\begin{{table}}[h]\centering{size}\caption{{Results, part {at}.}}", table]
        parts += [r"\end{table}", PROSE * 30]
    return "\n\n".join([*parts, r"\end{document}"])


def typeset(source):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "paper.tex").write_text(source)
        command = ["pdflatex", "-interaction=batchmode", "paper.tex"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return Path(folder, "paper.pdf").read_bytes()


def broken_header(rows):
    body = copied(side_by_side(rows, "–")[1:])
    names = " ".join(
        f"\N{MODIFIER LETTER CIRCUMFLEX ACCENT}\n{name} Standard\nError" for name in symbols(rows)
    )
    header = f"Fitted\nModel {names} − log\nL AIC BIC K-S\nStatistic p-value AD CM"
    return f"Table 4: MLEs and AIC\n{header}\n{body}\n17"


def numbered(rows):
    key = "; ".join(f"{at}: {row.label}" for at, row in enumerate(rows, 1))
    grid = errors_beside([row._replace(label=str(at)) for at, row in enumerate(rows, 1)], "-")
    return f"{copied(grid)}\nNote. The models are as follows. {key}."


def r_summaries(rows):
    lines = []
    for row in rows:
        lines += [
            f"Fitting of the distribution ' {row.label} ' by maximum likelihood",
            "Parameters :",
        ]
        cells = zip(SYMBOLS.values(), row.estimates, row.errors, strict=False)
        lines += aligned([["", "estimate", "Std. Error"], *cells]).split("\n")
        lines += [
            "   ".join(f"{k}:  {v}" for k, v in zip(KINDS, row.statistics, strict=True)).replace(
                "p-value", "K-S p-value"
            )
        ]
        lines += [
            "Correlation matrix:",
            "      alpha beta",
            "alpha 1.000 0.32",
            "beta  0.320 1.00",
            "",
        ]
    return "\n".join(f"## {line}" for line in lines)


def r_lists(rows):
    lines = []
    for row in rows:
        nll, aic, bic, ks, p, ad, cm = row.statistics
        lines += [
            f"> goodness.fit(dist = '{row.label}')",
            "$CM",
            f"[1] {cm}",
            "$AD",
            f"[1] {ad}",
            "$KS",
        ]
        lines += ["\tOne-sample Kolmogorov-Smirnov test", f"D = {ks}, p-value = {p}", "$mle"]
        lines += [
            f"[1] {' '.join(row.estimates)}",
            "$AIC",
            f"[1] {aic}",
            "$BIC",
            f"[1] {bic}",
            "$Erro",
        ]
        lines += [f"[1] {' '.join(row.errors)}", "$Value", f"[1] {nll}", "$Convergence", "[1] 0"]
    return "\n\n".join(lines)


def data_frame(rows):
    """With an index, NaN for a blank, and columns that are not estimates."""
    grid = side_by_side(rows, "NaN")
    more = [["", "converged"], *([str(at), "True"] for at in range(len(rows)))]
    return aligned([[first, *row, last] for row, (first, last) in zip(grid, more, strict=True)])


LAYOUTS = {
    "tsv": lambda rows: joined(side_by_side(rows), "\t"),
    "csv": lambda rows: joined(a_parameter_a_line(rows), ","),
    "markdown": lambda rows: markdown(errors_beside(rows, "—")),
    "html": in_html,
    "word": lambda rows: in_word(errors_below(rows)),
    "word paste": word_paste,
    "copied": lambda rows: copied(side_by_side(rows)),
    "copied with errors below": lambda rows: copied(errors_below(rows)),
    "copied with dashes": lambda rows: copied(errors_beside(rows, "-")),
    "copied a parameter a line": lambda rows: copied(a_parameter_a_line(rows)),
    "labels amid their lines": lambda rows: aligned(a_parameter_a_line(rows, is_centred=True)),
    "a cell a line": lambda rows: "\n".join(
        filter(None, itertools.chain(*errors_beside(rows, "-")))
    ),
    "one line": lambda rows: copied(errors_beside(rows, "-")).replace("\n", " "),
    "broken header": broken_header,
    "fixed width": lambda rows: aligned(side_by_side(rows), str.ljust),
    "data frame": data_frame,
    "latex": spanned_latex,
    "latex with a second header": second_header,
    "latex document": lambda rows: document(*map(tabular, two_tables(rows))),
    "models as columns": lambda rows: joined(turned(side_by_side(rows)), "\t"),
    "models as columns, copied": lambda rows: copied(turned(errors_beside(rows, "-"))),
    "two tables": lambda rows: "\nTable 6. Criteria\n".join(map(copied, two_tables(rows))),
    "numbered": numbered,
    "R summaries": r_summaries,
    "R lists": r_lists,
    "pdf": lambda rows: typeset(document(tabular(errors_below(rows)), size="")),
    "pdf in two columns": lambda rows: typeset(
        document(*map(tabular, two_tables(rows)), options="twocolumn")
    ),
}
