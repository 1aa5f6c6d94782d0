"""An audit in the terminal: the verdict in a few lines, the corrected table, how it was read."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from compoundlife.audit.causes import RootError
from compoundlife.audit.conventions import SENTENCES, Convention
from compoundlife.audit.corrections import written_like
from compoundlife.audit.quantities import STATISTICS
from compoundlife.audit.verdicts import Audit, Finding, Severity, Verdict, root_errors, tally, worst
from compoundlife.cli import terminal
from compoundlife.prose import counted
from compoundlife.report.corrected import marked_table

_MOST_LINES = 8  # of errors, and of reasons for doubt


def show(audits: Sequence[tuple[str, Audit]]) -> None:
    """Print each audit under its title."""
    for index, (title, audit) in enumerate(audits):
        if index:
            terminal.say("")
        if title:
            terminal.say(title)
        for line in _summary(audit):
            terminal.say(line)
        table = marked_table(audit)
        print()
        print(table.to_terminal())
        terminal.say(_key(audit.findings, table.body))
        print()
        for line in (*audit.notes, *_conventions(audit.findings), *_doubts(audit.findings)):
            terminal.say(line)


def _key(findings: Sequence[Finding], body: Sequence[Sequence[str]]) -> str:
    """Return the line below the table: the marks that its cells have, and the verdicts' counts."""
    parts = []
    if any(finding.is_wrong for finding in findings):
        parts.append("* corrected")
    if any("?" in cell for line in body for cell in line):
        parts.append("? not confirmed")
    counts = (f"{count} {verdict}" for verdict, count in tally(findings).items() if count)
    return "; ".join([*parts, ", ".join(counts)]) + "."


def _summary(audit: Audit) -> Iterator[str]:
    """Yield the lines above the table: any caution, the totals, and the errors that matter."""
    serious = [f for f in audit.findings if f.is_wrong and f.severity is not Severity.MINOR]
    if audit.caution:
        yield audit.caution
    yield _totals(audit.findings, len(serious))
    for sentence in audit.conclusions:
        yield f"A conclusion changes. {sentence}"
    groups = _grouped(serious)
    for group in groups[:_MOST_LINES]:
        yield f"- {_leading_error(group)}"
    if len(groups) > _MOST_LINES:
        yield f"- And {len(groups) - _MOST_LINES} more; --report and --json list them all."


def _totals(findings: Sequence[Finding], serious: int) -> str:
    """Return the sentence that says how many numbers are wrong, right, minor and unconfirmed."""
    total = counted(len(findings), "number")
    right = sum(finding.verdict == Verdict.REPRODUCED for finding in findings)
    minor = sum(finding.severity is Severity.MINOR for finding in findings)
    unconfirmed = len(findings) - serious - minor - right
    if unconfirmed == len(findings):
        return f"None of the {total} could be confirmed, but they do not contradict one another."
    counts = (
        (serious, "wrong"),
        (right, "right"),
        (minor, "off by too little to matter"),
        (unconfirmed, "not confirmed"),
    )
    sentence = f"Of {total}: {', '.join(f'{count} {words}' for count, words in counts if count)}."
    return sentence if serious else f"No error that matters was found. {sentence}"


def _grouped(serious: Sequence[Finding]) -> list[list[Finding]]:
    """Return the findings of each line, the worst first.

    An error that runs through several rows has a line. Otherwise each row has one.
    """
    rows_of: dict[RootError, set[str]] = defaultdict(set)
    for finding in serious:
        rows_of[finding.errors[0]].add(finding.row)
    groups: dict[RootError | str, list[Finding]] = defaultdict(list)
    for finding in serious:
        error = finding.errors[0]
        groups[error if len(rows_of[error]) > 1 else finding.row].append(finding)
    return sorted(
        groups.values(),
        key=lambda group: (-worst(finding.severity for finding in group).rank, -len(group)),
    )


def _leading_error(group: list[Finding]) -> str:
    """Return the line for a group of findings: its worst error, with its most telling number."""
    error = root_errors(group)[0].error
    led = [finding for finding in group if finding.errors[0].key == error.key] or group
    if shown := next((finding for finding in led if finding.number == error.number), None):
        subject = "It"  # the error's own sentence quotes the number
    else:
        shown = max(led, key=lambda f: (f.quantity in STATISTICS, math.isfinite(f.computed)))
        subject = f"{shown.column} is {shown.printed}, and"
        if shown.row not in error.text:  # only to spare the reader a repeated label
            subject = f"{shown.row}'s {subject}"
    words = [error.text]
    if math.isfinite(shown.computed) and not shown.symbol:
        words.append(f"{subject} should be {written_like(shown)}.")
    remarks: list[str] = [*shown.causes[:1]]
    if len(group) > 1:
        remarks.append(counted(len(group) - 1, "more number"))
    if remarks:
        words.append(f"({', '.join(remarks)})")
    return " ".join(words)


def _conventions(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield a line on the conventions of the right statistics, and one on the estimates'."""
    right = [finding for finding in findings if finding.verdict == Verdict.REPRODUCED]
    if conventions := dict.fromkeys(finding.convention for finding in right if finding.convention):
        yield " ".join(SENTENCES[convention] for convention in conventions)
    # A transmuted model's other sign is said only in the number's own detail.
    rewritten = dict.fromkeys(
        f"{finding.row}'s {parameter.name} is {parameter.note}"
        for finding in right
        if (parameter := finding.parameter)
        and parameter.convention not in (None, Convention.OTHER_SIGN)
    )
    if rewritten:
        yield f"{'; '.join(rewritten)}."


def _doubts(findings: Sequence[Finding]) -> Iterator[str]:
    """Yield each reason why numbers were not confirmed, with their rows, unless a note gives it."""
    rows_by_reason: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.is_unconfirmed and not (finding.simulated or finding.is_noted):
            rows_by_reason[finding.description][finding.row] = None
    for reason, rows in list(rows_by_reason.items())[:_MOST_LINES]:
        whose = ", ".join(rows) if len(rows) < 5 else f"{len(rows)} rows"
        yield f"? {whose}: {reason}"
