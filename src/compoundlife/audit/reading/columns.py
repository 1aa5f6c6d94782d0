"""What each column holds, by its heading, its contents and the arithmetic between columns."""

import math
from collections import Counter
from collections.abc import Iterator

from scipy import special

from compoundlife.audit.printed import Printed
from compoundlife.audit.quantities import (
    BARE,
    CRITERIA,
    DIFFERENCE,
    ESTIMATE,
    IGNORED,
    MODEL,
    NAMES,
    SIZE,
    SYMBOL,
    UNITS,
    UNKNOWN,
)
from compoundlife.audit.reading import criteria, numbers
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import Headings, has_no_sign
from compoundlife.audit.reading.plaintext.alignment import LOOSE
from compoundlife.documents.markup import squeeze
from compoundlife.documents.numerals import Decimal

Values = list[Printed | None]  # a column's, line by line


def kinds_of(block: Block, headings: Headings, decimal: Decimal) -> tuple[list[str], list[str]]:
    """And remarks on those that the heading alone did not settle."""
    kinds = [MODEL, *headings.of_row(block.header[1:])]
    texts = [[line[at] for line in block.body] for at in range(len(kinds))]
    values = [[numbers.first_number(text, decimal) for text in column] for column in texts]
    free = [
        at for at in range(1, len(kinds)) if headings.key(block.header[at]) not in headings.given
    ]
    for at in free:
        kinds[at] = _by_contents(kinds[at], block.header[at], texts[at], values[at])
    remarks = []
    for at in free:
        if (kind := _by_arithmetic(at, block.header[at], kinds, values)) not in ("", kinds[at]):
            kinds[at] = kind
            remarks.append(f"By the table's arithmetic, {block.header[at]!r} holds {NAMES[kind]}.")
    return kinds, remarks + list(_summary(block.header, kinds, texts))


def _by_contents(kind: str, heading: str, texts: list[str], values: Values) -> str:
    filled = [
        value for text, value in zip(texts, values, strict=True) if not numbers.is_empty(text)
    ]
    is_worded = bool(filled) and not any(filled)
    is_whole = bool(filled) and all(one and one.text.isdecimal() for one in filled)
    letter = squeeze(heading)
    is_bare = kind in (ESTIMATE, SYMBOL) and heading.casefold() in (letter, "# par")
    if is_whole and is_bare and (letter in ("n", "k", "p", "q", "m") or letter.startswith("par")):
        return UNITS if letter == "n" else SIZE
    if kind == SIZE and not is_whole and filled:
        return ESTIMATE if "par" in letter else UNKNOWN
    if kind in (SYMBOL, ESTIMATE) and (kind == SYMBOL or letter.startswith("par") or not heading):
        return SYMBOL if is_worded or not filled else ESTIMATE
    if kind in (UNKNOWN, MODEL) and is_worded and heading != LOOSE[1]:
        return SYMBOL if all(len(squeeze(text)) < 2 for text in texts) else IGNORED
    is_count = [one.value - at for at, one in enumerate(filter(None, values))]
    if kind in (UNKNOWN, MODEL) and is_whole and len(set(is_count)) == 1 and not letter:
        return IGNORED  # the rows' numbers
    if letter == "value" and kind == UNKNOWN:
        return ESTIMATE
    return UNKNOWN if kind == MODEL else kind


def _by_arithmetic(at: int, heading: str, kinds: list[str], values: list[Values]) -> str:
    """AIC less 2k settles a likelihood's sign, and finds it or BIC under a strange heading."""
    kind, own = kinds[at], values[at]
    if (
        kind in ("ad_p", "cm_p")
        and "ks" in kinds
        and "ks_p" not in kinds
        and len(squeeze(heading)) < 7
    ):
        return "ks_p" * _follows_ks(values[kinds.index("ks")], own)
    if (kind == UNKNOWN or squeeze(heading) == "δ") and _are_differences(at, kinds, values):
        return DIFFERENCE
    if "aic" not in kinds or not (kind == UNKNOWN or (kind in BARE and has_no_sign(heading))):
        return ""
    pairs = [
        (one, aic) for one, aic in zip(own, values[kinds.index("aic")], strict=True) if one and aic
    ]
    forms = Counter(criteria.bare_form(*pair) for pair in pairs)
    least = 1 if kind in BARE else 2
    form, count = max(((form, forms[form]) for form in BARE), key=lambda pair: pair[1])
    if count >= max(least, 0.7 * len(pairs)) and form not in kinds:
        return form
    if kind != UNKNOWN or len(pairs) < 2:
        return ""
    bare = next((other for other in kinds if other in BARE), "")
    if "bic" in kinds or not bare:
        return ""
    sizes = []
    for one, aic, base in zip(
        own, values[kinds.index("aic")], values[kinds.index(bare)], strict=True
    ):
        if (
            one
            and aic
            and base
            and (k := criteria.implied_size([(bare, base), ("aic", aic)], math.nan))
        ):
            sizes.append(criteria.sample_sizes([(bare, base), ("bic", one)], k))
    is_one_n = len(sizes) > 1 and all(
        size and sizes[0] and size.meets(sizes[0]) and size.low > 9 for size in sizes
    )
    return "bic" * is_one_n


def _are_differences(at: int, kinds: list[str], values: list[Values]) -> bool:
    """Whether most of a column is some criterion, less its best."""
    for other in (column for kind, column in zip(kinds, values, strict=True) if kind in CRITERIA):
        pairs = [(a, b) for a, b in zip(values[at], other, strict=True) if a and b]
        best = min((b.value for _, b in pairs), default=0.0)
        hits = sum(abs(b.value - best - a.value) < 2 * b.unit + a.unit for a, b in pairs)
        if hits >= max(2, 0.7 * len(pairs)) and any(a.value == 0 for a, _ in pairs):
            return True
    return False


def _follows_ks(statistics: Values, p_values: Values) -> bool:
    """Whether one sample size gives each p-value from its K-S statistic."""
    pairs = zip(statistics, p_values, strict=True)
    sizes = [
        (special.kolmogi(p.value) / ks.value) ** 2
        for ks, p in pairs
        if ks and p and ks.value > 0 and 0 < p.value < 1
    ]
    return len(sizes) < 2 or bool(max(sizes) < 1.1 * min(sizes))


def _summary(header: list[str], kinds: list[str], texts: list[list[str]]) -> Iterator[str]:
    held: dict[str, list[str]] = {}
    for heading, kind, column in zip(header, kinds, texts, strict=True):
        if any(column) and heading:
            held.setdefault(NAMES.get(kind, kind), []).append(heading)
    parts = [
        name if own == [name] else f"{name} under {', '.join(dict.fromkeys(own))}"
        for name, own in held.items()
        if name in NAMES.values()
    ]
    yield f"The columns were read as: {'; '.join(parts) or 'nothing known'}."
    if IGNORED in held:
        yield f"Not checked: {', '.join(held[IGNORED])}."
    for heading in held.get(UNKNOWN, ()):
        if heading != LOOSE[1]:
            yield f"The column {heading!r} is not known; --column says what it is."
