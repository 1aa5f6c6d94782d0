"""Table 3's columns, recovered from an extracted text that lost one value of every row."""

from compoundlife.documents.grids import Grid
from compoundlife.errors import InputError

KEYS = 4  # the columns that name a row
METHODS = {"ml": "ML", "moments": "Moments", "bayes": "Bayes"}
STATISTICS = {"var_p": "var p", "var_theta": "var θ", "mse_p": "MSE p", "mse_theta": "MSE θ"}
HEADINGS = {
    f"{method}_{key}": f"{name} {label}"
    for method, name in METHODS.items()
    for key, label in STATISTICS.items()
}


def unplaced(method: str) -> list[str]:
    """Return the headings for a method's three values, in a row that lost its fourth."""
    return [f"{METHODS[method]}, value {place} of 3" for place in (1, 2, 3)]


def recover(grid: Grid) -> Grid:
    """Return Table 3 with each value under its own heading.

    Each method has a block of four columns, and three more for a block that lost a value.
    """
    rows = [_blocks(row[KEYS:]) for row in grid[1:]]
    headings = [
        heading
        for method in METHODS
        for heading in (*unplaced(method), *(HEADINGS[f"{method}_{key}"] for key in STATISTICS))
        if any(heading in row for row in rows)
    ]
    pairs = zip(grid[1:], rows, strict=True)
    body = [[*line[:KEYS], *(row.get(heading, "") for heading in headings)] for line, row in pairs]
    return [[*grid[0][:KEYS], *headings], *body]


def _blocks(texts: list[str]) -> dict[str, str]:
    """Return a row's values by heading. Its short block is the first to leave the rest whole."""
    values = [text for at, text in enumerate(texts) if text and (at == 0 or text != texts[at - 1])]
    if len(values) == len(HEADINGS) - 1:
        for short in METHODS:
            if row := _with_short_block(values, short):
                return row
    raise InputError(f"Table 3's row {', '.join(values)} fits no layout of its three methods")


def _with_short_block(values: list[str], short: str) -> dict[str, str] | None:
    """Return the values by heading if the method `short` lost one, or None if that cannot be.

    A whole block shows itself by its order: each mean squared error is at least its variance.
    """
    remaining = iter(values)
    row: dict[str, str] = {}
    for method in METHODS:
        if method == short:
            row |= {heading: next(remaining) for heading in unplaced(method)}
            continue
        block = {key: next(remaining) for key in STATISTICS}
        if any(
            float(block[f"mse_{name}"]) < float(block[f"var_{name}"]) for name in ("p", "theta")
        ):
            return None
        row |= {HEADINGS[f"{method}_{key}"]: text for key, text in block.items()}
    return row
