"""A manuscript's parts, put together as a LaTeX file."""

from collections.abc import Mapping, Sequence
from typing import Any

from compoundlife.report import latex_text

Shown = Mapping[str, Any]  # a table's or figure's kind, name and caption
_PREAMBLE = r"""% Made from the configuration, and made again if it is edited: work on a copy.
\documentclass{article}
\usepackage[a4paper,margin=2.2cm]{geometry}
\usepackage{booktabs,graphicx}
\extrafloats{500}\setlength{\tabcolsep}{4.5pt}
\setcounter{topnumber}{4}\setcounter{totalnumber}{5}
\renewcommand{\topfraction}{1}\renewcommand{\bottomfraction}{1}\renewcommand{\textfraction}{0}
\makeatletter\setlength{\@fptop}{0pt}\setlength{\@fpsep}{18pt}\makeatother
\newcommand{\plate}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%
\resizebox*{!}{\ifdim\height>.8\textheight.8\textheight\else\height\fi}{\includegraphics{#1}}}}"""


def to_latex(title: str, findings: Sequence[str], sections: Mapping[str, Sequence[Shown]]) -> str:
    """Return the document: its findings, and then each section's tables and figures."""
    lines = [_PREAMBLE, rf"\title{{{latex_text.text(title)}}}\author{{}}\date{{}}"]
    lines += [r"\begin{document}", r"\maketitle", r"\section*{Findings}", r"\begin{itemize}"]
    lines += [*(rf"\item {latex_text.text(finding)}" for finding in findings), r"\end{itemize}"]
    for heading, items in sections.items():
        lines += ["", rf"\section{{{latex_text.text(heading)}}}\suppressfloats[t]"]
        lines += [*map(_included, items), r"\clearpage"]
    return "\n".join([*lines, r"\end{document}", ""])


def _included(item: Shown) -> str:
    """Return the LaTeX that brings in a table's file, or a figure with its caption."""
    if item["kind"] == "tables":
        return rf"\input{{tables/{item['name']}.tex}}"
    return (
        rf"\begin{{figure}}[!htbp]\centering\plate{{figures/{item['name']}.pdf}}"
        + f"\n\\caption{{{latex_text.text(item['caption'])}}}\\label{{figure:{item['name']}}}"
        + r"\end{figure}"
    )
