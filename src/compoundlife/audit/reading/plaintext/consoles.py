"""What R's and Python's fitters print for one fit at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from compoundlife.audit.quantities import OF_PARAMETERS, STATISTICS, Quantity
from compoundlife.audit.reading import labels
from compoundlife.audit.reading.blocks import Block
from compoundlife.audit.reading.headings import ColumnKind, Headings, is_symbol
from compoundlife.audit.reading.numbers import NUMBER
from compoundlife.audit.reading.plaintext import headers, lines
from compoundlife.audit.reading.plaintext.lines import TextLine, TokenKind

# Each starts a fit, and names its model.
_OPENINGS = re.compile(
    r"Fitting of the distribution\s*'([^']+)'|Results from Fit_(\w+)|\b(\w{1,40}Fitter)\b"
    r"|\bdist(?:r|name|ribution)?\s*=\s*[\"']([\w. -]+)[\"']"
    r"|fitdist\w*\([^\"']{0,80}[\"']([\w. -]+)[\"']"
    r"|^\s*(?:Distribution|Model|Family)\s*:\s*(?:c\(\"\w+\",\s*\")?([^\W\d][\w -]*)"
    r"|\b(?:for|of) (?:the )?([\w -]{1,50}?) (?:model|distribution)\b"
    r"|^\s*([\w -]{1,50}) Distribution Fit",
    re.IGNORECASE,
)
_METHOD = re.compile(r"(?i)' (?:on censored data )?by (.+)|(?:Analysis method|Fitted by)\s*:(.+)")
_KEY = re.compile(r"(?:\w*\$)+([\w.]+)|R?> ?(\w+)(?:\(.*\))?")  # of what the next line prints
_LINK = re.compile(r"(\w+) link function:\s*(\w+)")
_PAIR = re.compile(rf"([^\s,;=:][^,;=:]{{0,45}}?)\s*[=:\s]\s*({NUMBER['point']})(?=[\s,;]|$)")
_MATRIX = re.compile(r"(?i)correlation|covariance|variance-covariance|\$?(?:vcov|hessian)")


@dataclass
class _PrintedFit:
    """What a printout has said of one fit so far."""

    label: str = ""
    method: str = ""
    statistics: dict[ColumnKind, tuple[str, str]] = field(
        default_factory=dict
    )  # heading and number
    parameters: dict[str, dict[str, str]] = field(default_factory=dict)  # by name, then heading

    def block(self) -> Block:
        """Return the fit as a block with a line for each parameter, and no empty columns."""
        columns = list(
            dict.fromkeys(key for numbers in self.parameters.values() for key in numbers)
        )
        header = ["Model", "Method", "Parameter", *columns]
        header += [heading for heading, _ in self.statistics.values()]
        body = [
            ["", "", "" if name.isdecimal() else name, *(numbers.get(key, "") for key in columns)]
            for name, numbers in (self.parameters or {"": {}}).items()
        ]
        body = [line + [""] * len(self.statistics) for line in body]
        body[0][:2] = self.label, self.method
        body[0][len(header) - len(self.statistics) :] = (n for _, n in self.statistics.values())
        used = [at for at in range(len(header)) if not at or any(line[at] for line in body)]
        return Block(
            [header[at] for at in used], [[line[at] for at in used] for line in body], follows=True
        )


class _PrintoutReader:
    """Reads a printout a line at a time, adding to the last of its `fits`."""

    def __init__(self, headings: Headings) -> None:
        self.headings = headings
        self.fits = [_PrintedFit()]
        self.columns: list[tuple[str, ColumnKind]] = []  # of the table of parameters under way
        self.names: list[str] = []  # of the vector that is under way
        self.key = ""  # the name of the list's element that is being printed
        self.test = ""  # the last line that named a test
        self.intercept = "intercept"  # what the next one is an estimate of
        self.is_in_matrix = False

    def read(self, line: TextLine) -> None:
        """Take in the next line."""
        text = re.sub(r"`([^`]*?) *`", r"\1", line.text.strip())
        if text.startswith("Fixed parameters"):
            self.fits[-1].method = "a fit with fixed parameters"
        if not (text[:1] == "$" and len(text) < 4) and (label := self._label(line)):
            self._open_fit(label, is_late=text.endswith(" distribution") and label == text)
        if method := _METHOD.search(text):
            self.fits[-1].method = (method[1] or method[2]).strip()
        if re.search(r"(?i)\btest\b", text) and not line.values:
            self.test = text
        if link := _LINK.match(text):
            self.intercept = f"log({link[1]})" if link[2] == "log" else link[1]
        elif (key := _KEY.fullmatch(text)) or _MATRIX.match(text):
            self.key = (key[1] or key[2]) if key else ""
            self.columns = []
            self.names = []
            self.is_in_matrix = bool(_MATRIX.match(text))
        elif not line.values or line.is_prose:
            self._read_words(line)
            self._read_pairs(text)
        elif not (self._read_parameter(line) or self._read_vector(line)):
            self.columns = []
            self._read_pairs(text)

    def _label(self, line: TextLine) -> str:
        """Return the model that the line names as it starts a fit, or ""."""
        if opening := _OPENINGS.search(line.text[:500]):
            return next(filter(None, opening.groups())).strip()
        text = line.text.strip(" #*=-:$>\t")
        is_name = is_symbol(text) and bool(self.key or self.columns)
        is_label = not line.values and len(text) > 2 and not is_name and labels.is_model(text)
        return text if is_label else ""

    def _open_fit(self, label: str, is_late: bool) -> None:
        """Start a fit with this label, or give the label to the fit that is under way.

        survreg names its model after the estimates (`is_late`), and a call's model is often named
        again.
        """
        fit = self.fits[-1]
        is_same = not fit.label or labels.meanings(label)[:1] == labels.meanings(fit.label)[:1]
        if (fit.statistics or fit.parameters) and not (is_late and is_same):
            self.fits.append(_PrintedFit(label))
        elif not fit.label or labels.meanings(label):
            fit.label = label
        self.key = ""
        self.is_in_matrix = False

    def _read_words(self, line: TextLine) -> None:
        """Take a line of words as the header of a table of parameters, or as a vector's names."""
        texts = [phrase.text for phrase in headers.phrases(line.words[:40], self.headings)]
        if len(texts) > 1 and texts[0] == "Value":
            texts[0] = "Estimate"
        columns = list(zip(texts, self.headings.of_row(texts), strict=True))
        shared = [
            at
            for at, (text, kind) in enumerate(columns)
            if kind == Quantity.ESTIMATE and not is_symbol(text)
        ]
        self.names = []
        if shared and len(texts) > 1 and not (line.text.rstrip().endswith(":") or line.is_prose):
            self.columns = columns[shared[0] :]
            self.is_in_matrix = False
        elif texts and all(is_symbol(text) or kind in STATISTICS for text, kind in columns):
            self.names = texts
            self.columns = []
        elif self.fits[-1].parameters:
            self.columns = []

    def _read_parameter(self, line: TextLine) -> bool:
        """Read a line of the table of parameters, and return whether it was one."""
        name = line.label or line.values[0].name
        is_statistic = self.headings.kind(name) in STATISTICS and not is_symbol(name)
        if not self.columns or not name or is_statistic or re.search("[=:]", line.text):
            return False
        name = {"(Intercept)": self.intercept, "Log(scale)": "log(σ)"}.get(name, name)
        numbers = [token.text for token in line.values if token.kind != TokenKind.WORD]
        for (heading, kind), number in zip(self.columns, numbers, strict=False):
            if kind in OF_PARAMETERS:
                self._add_parameter(name, heading, number)
        return True

    def _read_vector(self, line: TextLine) -> bool:
        """Read numbers under their names or a list's key, and return whether they were such."""
        values = [
            token for token in line.values if token.kind in (TokenKind.PLAIN, TokenKind.BRACKETED)
        ]
        if line.label not in ("", "[1]") or not values or values[0].name:
            return False
        key = self.key
        kind = self.headings.kind(key)
        if key == "Value":  # an optimiser's minimum
            key = "−log L"
            kind = Quantity.MINUS_LOGLIK
        if kind in STATISTICS and len(values) == 1:
            self._add_statistic(key, values[0].text)
        elif (len(self.names) == len(values) or kind in OF_PARAMETERS) and not self.is_in_matrix:
            heading = (
                "SE" if values[0].kind == TokenKind.BRACKETED or kind == Quantity.SE else "Estimate"
            )
            for name, token in zip(self.names or map(str, range(99)), values, strict=False):
                if is_symbol(name) or name.isdecimal():
                    self._add_parameter(name, heading, token.text.strip("() "))
                else:
                    self._add_statistic(name, token.text)
        return True

    def _read_pairs(self, text: str) -> None:
        """Read the named numbers in a line such as "AIC: 10.5 BIC: 12.1"."""
        for words, number in _PAIR.findall(text.replace("'", "")[:500]):
            tails = [" ".join(words.split()[at:]) for at in range(len(words.split()))]
            key = next(filter(self.headings.is_known, tails), "")
            kind = self.headings.kind(key)
            parameters = self.fits[-1].parameters
            if key in ("n", "N") or (
                kind == Quantity.SAMPLE_SIZE and not re.search("(?i)censor|event", text)
            ):
                self._add_statistic("n", number)
            elif kind in (Quantity.KS, Quantity.KS_P) and not re.search(
                r"(?i)kolmogorov|\bk-?s", f"{self.test} {key}"
            ):
                continue
            elif kind in STATISTICS or (
                kind == Quantity.PARAMETER_COUNT and "resid" not in text.casefold()
            ):
                self._add_statistic(key, number)
            elif self.is_in_matrix or number.isdecimal() or "log(σ)" in parameters:
                continue
            elif is_symbol(key) and (key == words or "proportion" in key.casefold()):
                self._add_parameter("σ" if "intercept" in parameters else key, "Estimate", number)

    def _add_statistic(self, heading: str, number: str) -> None:
        kind = Quantity.SAMPLE_SIZE if heading == "n" else self.headings.kind(heading)
        self._start_fit_if_changed(self.fits[-1].statistics.get(kind, ("", number))[1], number)
        self.fits[-1].statistics.setdefault(kind, (heading, number))

    def _add_parameter(self, name: str, heading: str, number: str) -> None:
        self._start_fit_if_changed(
            self.fits[-1].parameters.get(name, {}).get(heading, number), number
        )
        self.fits[-1].parameters.setdefault(name, {}).setdefault(heading, number)

    def _start_fit_if_changed(self, earlier: str, number: str) -> None:
        """Start the next fit if a number comes again with another value, beyond rounding."""
        if earlier[:3] != number[:3] or (len(earlier) == len(number) and earlier != number):
            self.fits.append(_PrintedFit())


def is_printout(text: str) -> bool:
    """Return whether the text has a phrase that only a fitter prints."""
    return bool(
        re.search(r"Call:|Signif\. codes|Fitting of the|Results from Fit_|\wFitter\b|\$mle", text)
    )


def blocks(text: str, headings: Headings) -> Iterator[Block]:
    """Yield a block for each fit in a printout."""
    reader = _PrintoutReader(headings)
    text = re.sub("[\u201c\u201d]", '"', re.sub("[\u2018\u2019]", "'", text))
    for line in lines.split(lines.tidied(text), headings, may_reflow=False):
        reader.read(line)
    for fit in reader.fits:
        if fit.parameters or fit.statistics.keys() - {
            Quantity.SAMPLE_SIZE,
            Quantity.PARAMETER_COUNT,
        }:
            yield fit.block()
