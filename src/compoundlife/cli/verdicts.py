"""An audit in the terminal: the verdict in a few lines, the corrected table, how it was read."""

import math
from collections.abc import Iterator, Sequence

from compoundlife.audit.corrections import NO_VALUE, corrected, written_like
from compoundlife.audit.quantities import STATISTICS
from compoundlife.audit.verdicts import (
    INCONCLUSIVE,
    MINOR,
    REPRODUCED,
    SEVERITIES,
    UNREADABLE,
    Audit,
    Finding,
    root_errors,
    tally,
    worst,
)
from compoundlife.cli import terminal
from compoundlife.report.pages import counted

_MOST_LINES = 8


def show(audits: Sequence[tuple[str, Audit]]) -> None:
    for at, (title, audit) in enumerate(audits):
        for line in [""] * bool(at) + [title] * bool(title) + list(_verdict(audit)):
            terminal.say(line)
        header, *body = corrected(audit, marks=True)
        print()
        terminal.table(header, body)
        marks = {"* corrected": any(f.is_wrong for f in audit.findings)}
        marks["? not confirmed"] = any("?" in text for line in body for text in line)
        counts = ", ".join(
            f"{count} {name}" for name, count in tally(audit.findings).items() if count
        )
        terminal.say(
            "; ".join([*(mark for mark, is_used in marks.items() if is_used), counts]) + "."
        )
        print()
        for line in (*audit.notes, *_conventions(audit.findings), *_doubts(audit.findings)):
            terminal.say(line)


def _verdict(audit: Audit) -> Iterator[str]:
    findings = audit.findings
    serious = [finding for finding in findings if finding.is_wrong and finding.severity != MINOR]
    minor = [finding for finding in findings if finding.severity == MINOR]
    right = sum(finding.verdict == REPRODUCED for finding in findings)
    parts = [f"{len(serious)} wrong"] * bool(serious) + [f"{right} right"] * bool(right)
    parts += [f"{len(minor)} off by too little to matter"] * bool(minor)
    unsure = len(findings) - len(serious) - len(minor) - right
    parts += [f"{unsure} not confirmed"] * bool(unsure)
    yield from filter(None, [audit.caution])
    total = counted(len(findings), "number")
    lead = "No error that matters was found. " * (not serious)
    if unsure == len(findings):
        yield f"None of the {total} could be confirmed, but they do not contradict one another."
    else:
        yield f"{lead}Of {total}: {', '.join(parts)}."
    yield from (f"A conclusion changes. {sentence}" for sentence in audit.conclusions)
    rows = {
        error: {f.row for f in serious if f.errors[0] == error}
        for error in {f.errors[0] for f in serious}
    }
    lots: dict[object, list[Finding]] = {}
    for finding in serious:  # an error that runs through rows has a line, and otherwise a row has
        lots.setdefault(
            finding.errors[0] if len(rows[finding.errors[0]]) > 1 else finding.row, []
        ).append(finding)
    order = sorted(
        lots.values(),
        key=lambda own: (-SEVERITIES.index(worst(f.severity for f in own)), -len(own)),
    )
    yield from (f"- {_error(own)}" for own in order[:_MOST_LINES])
    if order[_MOST_LINES:]:
        yield f"- And {len(order) - _MOST_LINES} more; --report and --json list them all."


def _error(findings: list[Finding]) -> str:
    """The leading error, with its most telling number."""
    lead = root_errors(findings)[0]["error"]
    own = [finding for finding in findings if finding.errors[0].text == lead] or findings
    lone = next((f for f in own if lead.startswith(f"{f.row}, {f.column}: {f.printed} ")), None)
    shown = lone or max(own, key=lambda f: (f.quantity in STATISTICS, math.isfinite(f.computed)))
    value, more = written_like(shown), len(findings) - 1
    subject = (
        "It"
        if lone
        else f"{shown.row}'s " * (shown.row not in lead) + f"{shown.column} is {shown.printed}, and"
    )
    words = [lead, f"{subject} should be {value}." * (value != NO_VALUE and not shown.symbol)]
    cause = shown.cause.partition(";")[0]
    remarks = ", ".join(filter(None, [cause, counted(more, "more number") * bool(more)]))
    return " ".join(filter(None, [*words, f"({remarks})" * bool(remarks)]))


def _conventions(findings: Sequence[Finding]) -> Iterator[str]:
    forms = (
        f.detail
        for f in findings
        if f.verdict == REPRODUCED and f.detail.startswith(("The ", "CAIC", "n "))
    )
    yield from filter(None, [" ".join(dict.fromkeys(forms))])
    written = {
        f"{f.row}'s {f.detail.removeprefix('This is ').rstrip('.')}": 0
        for f in findings
        if f.verdict == REPRODUCED and "printed as" in f.detail
    }
    yield from [f"{'; '.join(written)}.".replace(", printed", " is printed")] * bool(written)


def _doubts(findings: Sequence[Finding]) -> Iterator[str]:
    reasons: dict[str, dict[str, None]] = {}
    for finding in findings:
        is_noted = finding.detail.startswith("Not checked against")
        if finding.verdict in (INCONCLUSIVE, UNREADABLE) and not (finding.simulated or is_noted):
            reasons.setdefault(finding.detail, {})[finding.row] = None
    for reason, rows in list(reasons.items())[:_MOST_LINES]:
        whose = ", ".join(rows) if len(rows) < 5 else f"{len(rows)} rows"
        yield f"? {whose}: {reason}"
