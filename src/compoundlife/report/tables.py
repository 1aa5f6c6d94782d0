"""The one `Table`, which writes itself as CSV, Markdown, LaTeX, a page's layout or terminal text.

A paper's table holds numbers, and its columns say how to round them. A fit's report and a corrected
table hold cells that are already text, and are made by `Table.of_text`. All text is plain Unicode,
never markup: each writer escapes it as it needs.
"""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from compoundlife.formulas.typesetting import TypesetExpression
from compoundlife.prose import printable
from compoundlife.report import latex_text
from compoundlife.report.csv_files import Row, to_csv
from compoundlife.report.number_formats import number

Side = Literal["l", "r"]  # to which a column is aligned, as LaTeX names it
_LINES_PER_FLOAT = 54  # LaTeX cannot break a float across pages


@dataclass(frozen=True)
class Column:
    """One column of a table: where its values are in the rows, and how they are printed.

    Attributes
    ----------
    key
        The key of its value in each row, and its heading in CSV. None keeps it out of CSV.
    label
        Its heading in print. None keeps it out of print.
    form
        A format for `number`, or a function that returns the cell's text for a row.
    group
        A heading above the label, shared with the neighbours that have the same one.
    error
        The key of a standard error, which is printed in brackets below the value.
    side
        Its alignment. By default text goes to the left and numbers to the right.
    """

    key: str | None = None
    label: str | None = None
    form: str | Callable[[Row], str] = ""
    group: str = ""
    error: str = ""
    side: Side | None = None

    def text(self, row: Row) -> str:
        """Return the text of this column's cell in the row, which is blank if it has no value."""
        if callable(self.form):
            return self.form(row)
        value = row.get(self.key or "")
        if value is None:
            return ""
        return value if isinstance(value, str) else number(value, self.form)

    def error_text(self, row: Row) -> str:
        """Return the row's standard error in brackets, or a blank if the column has none."""
        return f"({number(row[self.error], str(self.form))})" if self.error else ""


class _Block(NamedTuple):
    """Consecutive lines of printed cells, under a heading that may be empty."""

    heading: str
    lines: list[list[str]]


@dataclass(frozen=True)
class Table:
    """A captioned table with notes.

    Attributes
    ----------
    caption
        What the table shows. In a fit's report it is the title of a section.
    columns
        The columns, in order. A section of a report that is all notes has none.
    rows
        The values of each row by key. A value that is left out does not apply, and is
        printed blank. A nan does not exist, and is printed as a dash.
    notes
        Paragraphs that go below the table.
    section
        A key whose every change of value starts a block of rows, headed by that value.
    """

    caption: str
    columns: Sequence[Column] = ()
    rows: Sequence[Row] = ()
    notes: Sequence[str] = ()
    section: str = ""

    @classmethod
    def of_text(
        cls,
        caption: str,
        header: Sequence[str],
        body: Iterable[Sequence[str]],
        notes: Sequence[str] = (),
        left: int | None = None,
    ) -> "Table":
        """Return a table of cells that are already text.

        The first `left` columns are aligned to the left, and the others to the right. By default
        all go to the left.

        >>> table = Table.of_text("Models", ["Model", "AIC"], [["weibull", "12.50"]], left=1)
        >>> print(table.to_terminal())
        Model      AIC
        -------  -----
        weibull  12.50
        """
        columns = []
        for index, label in enumerate(header):
            side: Side | None = None
            if left is not None:
                side = "l" if index < left else "r"
            columns.append(Column(str(index), label, side=side))
        rows = [{str(index): text for index, text in enumerate(line)} for line in body]
        return cls(caption, columns, rows, notes)

    @property
    def header(self) -> list[str]:
        """Return the label of each printed column."""
        return [column.label or "" for column in self._printed]

    @property
    def body(self) -> list[list[str]]:
        """Return the printed cells, line by line, without the headings of blocks."""
        return [line for block in self._blocks() for line in block.lines]

    @property
    def sides(self) -> str:
        """Return an "l" or an "r" for each printed column, by the side to which it is aligned."""
        return "".join(column.side or self._natural_side(column) for column in self._printed)

    def files(self) -> dict[str, str]:
        """Return the contents of the table's files, by extension. The JSON is its `layout`."""
        return {
            "csv": self.to_csv(),
            "md": self.to_markdown(),
            "tex": self.to_latex(),
            "json": json.dumps(self.layout()),
        }

    def layout(self) -> dict[str, Any]:
        """Return the printed table as plain data, from which a page's template shows it."""

        def cell(text: str) -> str | dict[str, str]:
            return {"latex": text.latex} if isinstance(text, TypesetExpression) else text

        return {
            "caption": self.caption,
            "groups": self._groups,
            "header": self.header,
            "sides": self.sides,
            "blocks": [
                (block.heading, [[cell(text) for text in line] for line in block.lines])
                for block in self._blocks()
            ],
            "notes": list(self.notes),
        }

    def to_csv(self) -> str:
        """Return the values as CSV at full precision, headed by the columns' keys."""
        keys = [self.section] if self.section else []
        keys += [key for column in self.columns for key in (column.key, column.error) if key]
        return to_csv(keys, self.rows)

    def to_terminal(self) -> str:
        """Return the header, a rule and the body as aligned text, with control codes escaped.

        The caption and the notes are left to the caller, who wraps them to the terminal's width.
        """
        from rich.cells import cell_len  # slow to import, and JSON output does not need it

        header, *body = ([printable(cell) for cell in line] for line in (self.header, *self.body))
        widths = [max(map(cell_len, cells)) for cells in zip(header, *body, strict=True)]
        rule = ["-" * width for width in widths]
        sides = self.sides

        def aligned(line: Sequence[str]) -> str:
            cells = []
            for cell, width, side in zip(line, widths, sides, strict=True):
                padding = " " * (width - cell_len(cell))
                cells.append(cell + padding if side == "l" else padding + cell)
            return "  ".join(cells).rstrip()

        return "\n".join(aligned(line) for line in (header, rule, *body))

    def to_markdown(self) -> str:
        """Return the caption, the table and the notes in GitHub's Markdown."""
        lines = [
            [_markdown(f"{column.group} {column.label}".strip()) for column in self._printed],
            ["---:" if side == "r" else ":---" for side in self.sides],
        ]
        for block in self._blocks():
            if block.heading:
                blanks = [""] * (len(self._printed) - 1)
                lines.append([f"**{_markdown(block.heading)}**", *blanks])
            lines += [[_markdown(cell) for cell in line] for line in block.lines]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join([_markdown(self.caption), grid, *map(_markdown, self.notes)]) + "\n"

    def to_latex(self) -> str:
        """Return the table as one LaTeX float, or as several if it is longer than a page.

        They need the booktabs package. With graphicx, a float that is too wide shrinks to the line.
        """
        floats = _split_into_floats(self._blocks())
        lines = []
        for index, blocks in enumerate(floats):
            if index == 0:
                caption = rf"\caption{{{latex_text.text(self.caption)}}}"
            else:
                caption = r"\addtocounter{table}{-1}\caption[]{Continued.}"
            notes = self.notes if index == len(floats) - 1 else ()
            lines += [
                r"\begin{table}[!htbp]",
                r"\providecommand{\resizebox}[3]{#3}",
                caption,
                r"\smallskip\footnotesize{\centering",
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{self.sides}}}",
                r"\toprule",
                *self._latex_header(),
                *self._latex_body(blocks),
                r"\bottomrule",
                r"\end{tabular}}\par}",
                *(rf"\smallskip\noindent {latex_text.text(note)}\par" for note in notes),
                r"\end{table}",
            ]
        return "\n".join(lines) + "\n"

    def _latex_header(self) -> list[str]:
        """Return the line of labels, below the groups' headings and rules, if there are any."""
        labels = _latex_line(map(latex_text.text, self.header))
        if not self._groups:
            return [labels]
        headings, rules = [], []
        first = 1
        for group, width in self._groups:
            headings.append(rf"\multicolumn{{{width}}}{{c}}{{{latex_text.text(group)}}}")
            if group:
                rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
            first += width
        return [_latex_line(headings), "".join(rules), labels]

    def _latex_body(self, blocks: Sequence[_Block]) -> list[str]:
        """Return the lines of the blocks, each block below a rule and its heading."""
        lines = []
        for block in blocks:
            lines.append(r"\midrule")
            if block.heading:
                heading = rf"\emph{{{latex_text.text(block.heading)}}}"
                lines.append(
                    _latex_line([rf"\multicolumn{{{len(self.header)}}}{{l}}{{{heading}}}"])
                )
            lines += [_latex_line(map(latex_text.text, line)) for line in block.lines]
        return lines

    @property
    def _printed(self) -> list[Column]:
        return [column for column in self.columns if column.label is not None]

    @property
    def _groups(self) -> list[tuple[str, int]]:
        """Return each shared heading with its number of columns, or [] if no column has one."""
        if not any(column.group for column in self._printed):
            return []
        runs = itertools.groupby(column.group for column in self._printed)
        return [(group, len(list(members))) for group, members in runs]

    def _natural_side(self, column: Column) -> Side:
        has_text = any(isinstance(row.get(column.key or ""), str) for row in self.rows)
        return "l" if has_text else "r"

    def _blocks(self) -> list[_Block]:
        """Return the printed cells in blocks. A row with standard errors takes two lines."""
        columns = self._printed
        has_errors = any(column.error for column in columns)
        blocks = []
        for heading, rows in itertools.groupby(self.rows, lambda row: row.get(self.section, "")):
            lines = []
            for row in rows:
                lines.append([column.text(row) for column in columns])
                if has_errors:
                    lines.append([column.error_text(row) for column in columns])
            blocks.append(_Block(heading, lines))
        return blocks


def _split_into_floats(blocks: Sequence[_Block]) -> list[list[_Block]]:
    """Return the blocks of each float. A block is broken only if it is too long for any float."""
    floats: list[list[_Block]] = [[]]
    for heading, lines in blocks:
        for start in range(0, len(lines), _LINES_PER_FLOAT):
            part = lines[start : start + _LINES_PER_FLOAT]
            used = sum(len(block.lines) + 2 for block in floats[-1])  # 2 for a rule and a heading
            if used and used + len(part) > _LINES_PER_FLOAT:
                floats.append([])
            floats[-1].append(_Block(heading, part))
    return floats


def _latex_line(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _markdown(text: str) -> str:
    """Return the text on one line with Markdown's markup escaped, or a formula as mathematics."""
    if isinstance(text, TypesetExpression):
        return f"$`{text.latex}`$"  # the backticks keep Markdown off the backslashes
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", " ".join(text.split()))
