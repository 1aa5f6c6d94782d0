"""A line of plain text as a label and the numbers after it, each with its place on the line."""

import enum
import itertools
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from compoundlife.audit.reading.headings import Headings, is_symbol, names_dataset
from compoundlife.audit.reading.labels import is_model
from compoundlife.audit.reading.numbers import BLANK, FOOTNOTE, NUMBER, decimal_mark
from compoundlife.documents.markup import DASHES, HAT, TILDE, normalise_characters, without_markup

_MOST_TOKENS = 250  # on a line of a table
_CAPTION = re.compile(r"(?i)\s*(?:table|tab\.|tabela|tabla|figure|fig\.)\s*[\dIVX]+\b")


class TokenKind(enum.StrEnum):
    """What a token is. The values name the groups of the pattern that finds them."""

    WORD = "word"
    PLAIN = "plain"  # a number
    BRACKETED = "bracketed"  # numbers in brackets, or one after ±
    EMPTY = "empty"  # a dash, NA or the like


class Token(NamedTuple):
    """A word or a number, with the columns of text that it starts and stops at."""

    text: str
    start: int
    stop: int
    kind: TokenKind = TokenKind.WORD
    name: str = ""  # as in α = 1.2

    @property
    def middle(self) -> float:
        """Return the position of its centre on the line."""
        return (self.start + self.stop) / 2

    @property
    def written(self) -> str:
        """Return its text, after its name if it has one."""
        return f"{self.name} = {self.text}" if self.name else self.text


@dataclass
class TextLine:
    """A line as the words that start it and the values that follow."""

    text: str
    words: list[Token]  # before the first number
    values: list[Token] = field(default_factory=list)  # with any words among them
    is_prose: bool = False

    @property
    def label(self) -> str:
        """Return the words before the first number."""
        return " ".join(word.text for word in self.words)

    def with_name_as_label(self) -> "TextLine":
        """Return the line with its first number's name taken as its label."""
        first, *rest = self.values
        return TextLine(self.text, [Token(first.name, 0, 0)], [first._replace(name=""), *rest])

    @property
    def is_caption(self) -> bool:
        """Return whether it starts as the caption of a table or a figure does."""
        return bool(_CAPTION.match(self.text))


def tidied(text: str) -> str:
    """Return the text without a console's prefixes, rules and markup, and with breaks mended."""
    text = normalise_characters(text)
    if all(line.startswith(">") for line in text.split("\n") if line.strip()):  # quoted
        text = re.sub(r"(?m)^>", "", text)
    # A notebook's prefixes, R's remarks, rules and borders.
    text = re.sub(r"(?m)^[ \t]*(?:#{1,2}>?|%+)(?= |$)", "", text).expandtabs()
    text = re.sub(r"(?m)^(?:Signif\. codes.*|\s*(?:<\w+> *)+| *A tibble.*)$", "", text)
    text = re.sub(r"(?m)^(?=.*(?:---|[=_─━═]))[-=_+|:─━═┼╪┌┐└┘├┤┬┴ ]+$", "", text)
    text = re.sub(r"[|│┃║]", " ", text.replace("(>|", "(>").replace("|)", ")"))
    text = re.sub(r"\$[^$\n ][^$\n]{0,80}\$|\*\*[^*\n ][^*\n]{0,40}\*\*", _markup_in_place, text)
    # Hats and tildes that a PDF parted from their letters, and lines that broke at an =.
    text = re.sub(r"\(cid:98\)|\u02c6|(?<!\S)\^(?!\S)", HAT, text).replace("\u02dc", TILDE)
    text = re.sub(rf"(?<![^\W\d]){TILDE}\s?([^\W\d])", rf"\1{TILDE}", text)
    text = re.sub(rf"(?<=[{DASHES}2]) ?{HAT}\s*", "", text)
    text = re.sub(rf"(?<!\S){HAT}", " ", text)
    text = re.sub(r"(?<! ) *\n *=(?!=)", " =", re.sub(r"(?<!=)= *\n\s*", "= ", text))
    return _unwrapped(textwrap.dedent(text))


def _markup_in_place(match: re.Match[str]) -> str:
    """Return what a piece of markup shows, padded to its width so that columns stay aligned."""
    is_markup = match[0][0] == "*" or not re.search(r"\w\)|\w\s+\w+\s+\w", match[0])
    return without_markup(match[0]).center(len(match[0])) if is_markup else match[0]


def _unwrapped(text: str) -> str:
    """Return the text with a wide table's parts side by side.

    R and pandas print one in parts, each with an indented header and the same row names.
    """
    rows = [line.rstrip().removesuffix("\\") for line in text.split("\n") if line.strip()]
    heads = [
        at for at, line in enumerate(rows) if line[:1] == " " and not re.search(r"\d\.\d", line)
    ]
    for first, second in itertools.pairwise(heads[:50]):
        size = second - first
        above, below = rows[first:second], rows[second : second + size]
        names = [[(line.split() or [""])[0] for line in part[1:]] for part in (above, below)]
        is_same = (
            names[0] == names[1] and size > 2 and set(above[0].split()).isdisjoint(below[0].split())
        )
        if is_same and all(line[:1] != " " for line in below[1:]):
            cut = max(map(len, names[0]))
            width = max(map(len, above))
            whole = [
                left.ljust(width) + right[cut:] for left, right in zip(above, below, strict=True)
            ]
            return _unwrapped("\n".join([*rows[:first], *whole, *rows[second + size :]]))
    return text


def split(text: str, headings: Headings, may_reflow: bool = True) -> list[TextLine]:
    """Return the text's lines, each split into tokens.

    With `may_reflow`, a table that was pasted as one or two long lines is broken into rows.
    """
    number = rf"{NUMBER[decimal_mark([text])]}(?:{FOOTNOTE}|[a-d]\b)?"
    item = rf"\s*+(?>{number}|{BLANK})\s*+"
    pattern = re.compile(
        rf"(?i:(?:lower|upper) 0\.9\d|\d+\.5 ?%)|(?P<bracketed>[(\[]{item}(?:[,;]?{item}){{0,12}}"
        rf"[)\]]|±\s*{number})|(?:(?P<name>[^\s=,;:(]{{1,30}}(?: (?:hat|cap))?)\s*=\s*)?"
        rf"(?P<plain>{number})(?=[\s,;(\[±)]|$)"
        r"(?!\s*%|(?<![\d.]\d) ?[*·×]? ?(?:log|ln|ℓ|`|[lL]\b))"
        rf"|(?P<empty>{BLANK})(?=\s|$)|[^\s,;]{{0,60}}\([^()]{{0,60}}\)[^\s,;]*|[^\s,;]+"
    )
    raws = list(filter(str.strip, text.split("\n")))
    lines = []
    for raw in raws:
        opened = re.sub(r"[({]([^(){}]{1,200})[)}]", _without_brackets, raw)
        tokens = [_token(match) for match in pattern.finditer(opened)]
        for run in _reflowed(tokens) if may_reflow and len(raws) < 3 else [tokens]:
            is_long = len(run) > _MOST_TOKENS
            lines.append(TextLine(raw, [], is_prose=True) if is_long else _line(raw, run, headings))
    return lines


def _without_brackets(match: re.Match[str]) -> str:
    """Return a bracketed passage, opened up if it holds named estimates."""
    return f" {match[1]} " if re.search(r"=\s*\S?\d*[.,]\d", match[1]) else match[0]


def _token(match: re.Match[str]) -> Token:
    kind = next(
        (kind for kind in (TokenKind.BRACKETED, TokenKind.PLAIN, TokenKind.EMPTY) if match[kind]),
        TokenKind.WORD,
    )
    text = match[0] if kind == TokenKind.WORD else match[kind]
    return Token(text, match.start(), match.end(), kind, match["name"] or "")


def _reflowed(tokens: list[Token]) -> Iterator[list[Token]]:
    """Yield the rows of a table that has lost its line breaks. A word after a figure starts one."""
    start = 0
    has_figures = False
    for at, token in enumerate(tokens):
        if has_figures and token.kind == TokenKind.WORD and not _names_next_number(tokens, at):
            yield tokens[start:at]
            start = at
            has_figures = False
        has_figures |= _has_decimals(token)
    yield tokens[start:]


def _names_next_number(tokens: list[Token], at: int) -> bool:
    is_before_number = [token.kind for token in tokens[at : at + 2]] == [
        TokenKind.WORD,
        TokenKind.PLAIN,
    ]
    return is_before_number and _is_parameter_name(tokens[at].text)


def _has_decimals(token: Token) -> bool:
    return token.kind != TokenKind.WORD and bool(re.search(r"\d[.,]\d|\d[eE×]|\.\d", token.text))


def _is_parameter_name(word: str) -> bool:
    """Return whether a word names a parameter. Capitals and "gamma" are kept for models."""
    is_initial = word[0].isupper() and len(word) < 4
    return is_symbol(word.rstrip(":")) and not is_initial and word.casefold() != "gamma"


def _line(raw: str, tokens: list[Token], headings: Headings) -> TextLine:
    """Return the tokens as a label and its values, or as words alone for a header or prose."""
    as_words = [
        token._replace(text=token.written, kind=TokenKind.WORD, name="") for token in tokens
    ]
    known = sum(headings.is_known(token.text) for token in tokens if token.kind == TokenKind.WORD)
    figures = [
        t
        for t in tokens
        if t.kind in (TokenKind.PLAIN, TokenKind.BRACKETED) and re.search(r"\d", t.text)
    ]
    words = sum(token.kind == TokenKind.WORD for token in tokens)
    if _CAPTION.match(raw) or re.match(r"\s*R?> +[^\W\d]|\s*R> ", raw):  # or a command
        return TextLine(raw, as_words, is_prose=True)
    if not any(map(_has_decimals, tokens)):
        is_title = names_dataset(raw) and len(figures) < 3
        is_header = known > max(len(figures), 1) and all(len(t.text) < 3 for t in figures)
        is_dashes = tokens and tokens[-1].kind == TokenKind.EMPTY and known < 2
        is_wordy = words > (2 * len(figures) + 3 if figures else 0) and not is_dashes
        if is_title or is_header or is_wordy:
            is_long = words > 8 or (words > 3 and raw.rstrip().endswith("."))
            is_long = is_long and 3 * (known + sum(is_model(t.text) for t in tokens)) < words
            return TextLine(raw, as_words, is_prose=is_long and not (is_title and words < 12))
    first = next((at for at in range(len(tokens)) if not _is_of_label(tokens, at)), len(tokens))
    if first and _names_next_number(tokens, first - 1):
        first -= 1
    line = TextLine(raw, as_words[:first], list(_named(tokens[first:])))
    among = sum(token.kind == TokenKind.WORD for token in line.values)
    line.is_prose = (len(line.words) > 9 and 3 * known < words) or among > max(3, len(figures))
    return line


def _is_of_label(tokens: list[Token], at: int) -> bool:
    """Return whether a token is part of a label.

    A word is, and so is a citation, a model's number, or a whole number before a word.
    """
    token = tokens[at]
    rest = tokens[at + 1 :]
    if token.kind == TokenKind.WORD or _has_decimals(token) or not rest:
        return token.kind == TokenKind.WORD
    is_before_word = rest[0].kind == TokenKind.WORD and not _names_next_number(rest, 0)
    is_numbered = at and re.fullmatch(r"(?i)model|type", tokens[at - 1].text)
    return bool(
        (is_before_word and (not at or any(map(_has_decimals, rest))))
        or re.fullmatch(r"[(\[]\d{1,4}[)\]]", token.text)
        or (is_numbered and token.text.isdecimal())
    )


def _named(tokens: list[Token]) -> Iterator[Token]:
    """Yield the tokens, with each parameter's name attached to the number after it."""
    name = ""
    for at, token in enumerate(tokens):
        if _names_next_number(tokens, at):
            name = token.text.rstrip(":")
        elif token.kind != TokenKind.WORD or re.search(r"\w", token.text):
            yield token._replace(name=token.name or name)
            name = ""
