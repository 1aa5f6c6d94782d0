"""A table in plain text with a column for each model."""

import itertools
from collections.abc import Iterator

from compoundlife.audit.reading import cell_layout, labels
from compoundlife.audit.reading.blocks import UNPLACED, Block
from compoundlife.audit.reading.headings import Headings, NonQuantity
from compoundlife.audit.reading.plaintext import alignment
from compoundlife.audit.reading.plaintext.headers import HeaderColumn
from compoundlife.audit.reading.plaintext.lines import TextLine, Token, TokenKind
from compoundlife.documents.grids import DocumentTable

_MOST_WORDS = 4  # in a label
_MOST_MODELS = 60


def blocks(head: list[TextLine], body: list[TextLine], headings: Headings) -> Iterator[Block]:
    """Yield the table's blocks, transposed so that the models are rows."""
    rows = [(heading, cells) for heading, cells in _rows(body) if cells]
    size = max((len(cells) for _, cells in rows), default=0)
    if not 0 < size <= _MOST_MODELS or not (names := _labels(head, size, headings)):
        return
    columns = [HeaderColumn(name, NonQuantity.MODEL) for name in names]
    is_aligned = alignment.keeps_alignment(body, columns)
    grid = [["Model", *(name.text for name in names)]]
    for heading, cells in rows:
        places = dict(enumerate(cells)) if len(cells) == size else {}
        places = places or (alignment.nearest(cells, columns) if is_aligned else {})
        texts = [places[at].text if at in places else "" for at in range(size)]
        if not places:
            heading = UNPLACED
            texts[0] = " ".join(cell.text for cell in cells)
        grid.append([heading, *texts])
    yield from cell_layout.blocks(DocumentTable(grid), headings)


def _rows(body: list[TextLine]) -> list[tuple[str, list[Token]]]:
    """Return each heading with its cells, which may have come a cell a line."""
    is_by_cell = all(len(line.values) < 2 for line in body)
    rows: list[tuple[str, list[Token]]] = []
    for line in body:
        if line.values and line.values[0].name and not line.words:
            line = line.with_name_as_label()
        if line.label or not (rows and (is_by_cell or not rows[-1][1])):
            rows.append((line.label, []))
        cells = rows[-1][1]
        for token in (token for token in line.values if token.kind != TokenKind.WORD):
            if token.kind == TokenKind.BRACKETED and cells and cells[-1].kind == TokenKind.PLAIN:
                cells[-1] = cells[-1]._replace(text=f"{cells[-1].text} {token.text}")
            else:
                cells.append(token)
    return rows


def _labels(head: list[TextLine], size: int, headings: Headings) -> list[Token]:
    """Return the `size` labels that end the header, split so that most words name a model."""
    words = head[-1].words
    if len(words) < size <= len(head):
        return [Token(line.label, 0, 0) for line in head[-size:]]

    def phrase(start: int, stop: int) -> Token:
        text = " ".join(word.text for word in words[start:stop])
        return Token(text, words[start].start, words[stop - 1].stop)

    def worth(start: int, stop: int) -> float:
        gaps = sum(b.start - a.stop > 1 for a, b in itertools.pairwise(words[start:stop]))
        is_named = (
            labels.is_model(phrase(start, stop).text)
            and headings.kind(words[start].text) != NonQuantity.MODEL
        )
        return (stop - start if is_named else -0.1 * (stop - start - 1) ** 2) - 9 * gaps

    # Dynamic programming: for each word to stop at, the best total so far and its labels. The
    # first few words may head the column of headings.
    best = {0: (0.0, list[Token]())}
    for stop in range(1, min(_MOST_WORDS, len(words)) + 1):
        best[stop] = (stop if headings.is_known(phrase(0, stop).text) else -0.5 * stop, [])
    for _ in range(size):
        longer = {}
        for stop in range(1, len(words) + 1):
            options = [
                (total + worth(start, stop), [*names, phrase(start, stop)])
                for start, (total, names) in best.items()
                if 0 < stop - start <= _MOST_WORDS
            ]
            if options:
                longer[stop] = max(options, key=lambda option: option[0])
        best = longer
    return best[len(words)][1] if len(words) in best else []
