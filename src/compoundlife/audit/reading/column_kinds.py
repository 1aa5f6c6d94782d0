"""What each column holds, by its heading, its contents and the arithmetic between columns."""

import math
from collections import Counter
from collections.abc import Iterator

from scipy import special

from compoundlife.audit.printed import Printed
from compoundlife.audit.quantities import BARE, CRITERIA, LIMITS, NAMES, Quantity
from compoundlife.audit.reading import criteria, numbers
from compoundlife.audit.reading.blocks import UNPLACED, Block
from compoundlife.audit.reading.headings import ColumnKind, Headings, NonQuantity, has_no_sign
from compoundlife.documents.markup import comparison_key
from compoundlife.documents.numerals import DecimalMark

Values = list[Printed | None]  # a column's, line by line


def column_kinds(
    block: Block, headings: Headings, decimal: DecimalMark
) -> tuple[list[ColumnKind], list[str]]:
    """Return what each column holds, and notes that tell the user how the columns were read."""
    header = block.header
    kinds: list[ColumnKind] = [NonQuantity.MODEL, *headings.of_row(header[1:])]
    texts = [[line[at] for line in block.body] for at in range(len(kinds))]
    values = [[numbers.first_number(text, decimal) for text in column] for column in texts]
    open_columns = [at for at in range(1, len(kinds)) if not headings.is_given(header[at])]
    for at in open_columns:
        kinds[at] = _by_contents(kinds[at], header[at], texts[at], values[at])
    notes = []
    for at in open_columns:
        kind = _by_arithmetic(at, header[at], kinds, values)
        if kind and kind != kinds[at]:
            kinds[at] = kind
            notes.append(f"By the table's arithmetic, {header[at]!r} holds {NAMES[kind]}.")
    return kinds, [*notes, *_summary(header, kinds, texts)]


def _by_contents(kind: ColumnKind, heading: str, texts: list[str], values: Values) -> ColumnKind:
    """Return a column's kind, corrected by whether it holds words, whole numbers or fractions."""
    filled = [
        value for text, value in zip(texts, values, strict=True) if not numbers.is_empty(text)
    ]
    is_worded = bool(filled) and not any(filled)
    is_whole = bool(filled) and all(value and value.text.isdecimal() for value in filled)
    key = comparison_key(heading)
    is_bare = kind in (Quantity.ESTIMATE, NonQuantity.SYMBOL) and heading.casefold() in (
        key,
        "# par",
    )
    if is_whole and is_bare and (key in ("n", "k", "p", "q", "m") or key.startswith("par")):
        return Quantity.SAMPLE_SIZE if key == "n" else Quantity.PARAMETER_COUNT
    if kind == Quantity.PARAMETER_COUNT and not is_whole and filled:
        return Quantity.ESTIMATE if "par" in key else NonQuantity.UNKNOWN
    if kind == NonQuantity.SYMBOL or (
        kind == Quantity.ESTIMATE and (key.startswith("par") or not heading)
    ):
        return NonQuantity.SYMBOL if is_worded or not filled else Quantity.ESTIMATE
    if kind in (NonQuantity.UNKNOWN, NonQuantity.MODEL) and is_worded and heading != UNPLACED:
        return (
            NonQuantity.SYMBOL
            if all(len(comparison_key(text)) < 2 for text in texts)
            else NonQuantity.IGNORED
        )
    offsets = {number.value - at for at, number in enumerate(filter(None, values))}
    if (
        kind in (NonQuantity.UNKNOWN, NonQuantity.MODEL)
        and is_whole
        and len(offsets) == 1
        and not key
    ):
        return NonQuantity.IGNORED  # the rows' numbers
    if key == "value" and kind == NonQuantity.UNKNOWN:
        return Quantity.ESTIMATE
    return NonQuantity.UNKNOWN if kind == NonQuantity.MODEL else kind


def _by_arithmetic(
    at: int, heading: str, kinds: list[ColumnKind], values: list[Values]
) -> Quantity | None:
    """Return the quantity that column `at` holds, if its relation to other columns proves it.

    AIC less 2k settles a likelihood's sign, and finds it or BIC under a strange heading.
    """
    kind, column = kinds[at], values[at]
    lacks_ks_p = Quantity.KS in kinds and Quantity.KS_P not in kinds
    if kind in (Quantity.AD_P, Quantity.CM_P) and lacks_ks_p and len(comparison_key(heading)) < 7:
        return Quantity.KS_P if _follows_ks(values[kinds.index(Quantity.KS)], column) else None
    if (kind == NonQuantity.UNKNOWN or comparison_key(heading) == "δ") and _are_differences(
        column, kinds, values
    ):
        return Quantity.DIFFERENCE
    is_in_doubt = kind == NonQuantity.UNKNOWN or (kind in BARE and has_no_sign(heading))
    if Quantity.AIC not in kinds or not is_in_doubt:
        return None
    pairs = _filled_pairs(column, values[kinds.index(Quantity.AIC)])
    votes = Counter(criteria.likelihood_form(*pair) for pair in pairs)
    form = max(map(Quantity, BARE), key=lambda form: votes[form])
    least = 1 if kind in BARE else 2
    if votes[form] >= max(least, 0.7 * len(pairs)) and form not in kinds:
        return form
    if kind == NonQuantity.UNKNOWN and Quantity.BIC not in kinds and _is_bic(column, kinds, values):
        return Quantity.BIC
    return None


def _filled_pairs(first: Values, second: Values) -> list[tuple[Printed, Printed]]:
    return [(a, b) for a, b in zip(first, second, strict=True) if a and b]


def _is_bic(column: Values, kinds: list[ColumnKind], values: list[Values]) -> bool:
    """Return whether one sample size makes the column the BIC of each row's likelihood and k."""
    bare = next((kind for kind in kinds if kind in BARE), None)
    if bare is None:
        return False
    aics = values[kinds.index(Quantity.AIC)]
    likelihoods = values[kinds.index(bare)]
    sizes = []
    for number, aic, likelihood in zip(column, aics, likelihoods, strict=True):
        if not (number and aic and likelihood):
            continue
        if k := criteria.implied_parameter_count(
            [(bare, likelihood), (Quantity.AIC, aic)], math.nan
        ):
            sizes.append(
                criteria.implied_sample_sizes([(bare, likelihood), (Quantity.BIC, number)], k)
            )
    return len(sizes) > 1 and all(
        size and sizes[0] and size.meets(sizes[0]) and size.low > 9 for size in sizes
    )


def _are_differences(column: Values, kinds: list[ColumnKind], values: list[Values]) -> bool:
    """Return whether most of a column is some criterion, less its least value."""
    for kind, other in zip(kinds, values, strict=True):
        if kind not in CRITERIA:
            continue
        pairs = _filled_pairs(column, other)
        best = min((b.value for _, b in pairs), default=0.0)
        hits = sum(abs(b.value - best - a.value) < 2 * b.unit + a.unit for a, b in pairs)
        if hits >= max(2, 0.7 * len(pairs)) and any(a.value == 0 for a, _ in pairs):
            return True
    return False


def _follows_ks(statistics: Values, p_values: Values) -> bool:
    """Return whether the p-values and their K-S statistics imply one sample size, to within 10%.

    With fewer than two pairs nothing speaks against that, so it returns True.
    """
    sizes = [
        (special.kolmogi(p.value) / ks.value) ** 2
        for ks, p in _filled_pairs(statistics, p_values)
        if ks.value > 0 and 0 < p.value < 1
    ]
    return len(sizes) < 2 or bool(max(sizes) < 1.1 * min(sizes))


def _summary(header: list[str], kinds: list[ColumnKind], texts: list[list[str]]) -> Iterator[str]:
    """Yield notes that say which headings were read as what, and which were not read."""
    headings_of: dict[ColumnKind, list[str]] = {}
    for heading, kind, column in zip(header, kinds, texts, strict=True):
        if any(column) and heading:
            headings_of.setdefault(Quantity.INTERVAL if kind in LIMITS else kind, []).append(
                heading
            )
    parts = []
    for kind, headings in headings_of.items():
        if isinstance(kind, Quantity):
            name = NAMES[kind]
            under = ", ".join(dict.fromkeys(headings))
            parts.append(name if headings == [name] else f"{name} under {under}")
    yield f"The columns were read as: {'; '.join(parts) or 'nothing known'}."
    if NonQuantity.IGNORED in headings_of:
        yield f"Not checked: {', '.join(headings_of[NonQuantity.IGNORED])}."
    for heading in headings_of.get(NonQuantity.UNKNOWN, ()):
        if heading != UNPLACED:
            yield f"The column {heading!r} is not known; --column says what it is."
