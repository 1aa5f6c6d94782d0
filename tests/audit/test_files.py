"""Whole files: several data sets, PDFs, printouts, and what is refused."""

import contextlib

import numpy as np
import pypdfium2
import pytest
from audit.fit_rows import AIR, audit, read, verdicts
from audit.test_layouts import made_up
from layouts import LAYOUTS, document, errors_beside, tabular, typeset

from compoundlife.audit.entry_point import audit_tables
from compoundlife.audit.fits import audit_fits
from compoundlife.audit.quantities import Quantity
from compoundlife.audit.reading.table_files import read_tables
from compoundlife.audit.verdicts import Verdict
from compoundlife.data.survival_files import read_survival_file
from compoundlife.documents import pdf
from compoundlife.errors import InputError
from compoundlife.report.corrected import as_file

# Doubling the times adds 2 n log 2 to each AIC.
FIRST, SECOND = ("307.87", "307.26"), ("349.46", "348.85")
TWO_SETS = [
    "Data\tModel\tAIC\nI\tWeibull\t{}\n\tExp\t{}\nII\tWeibull\t{}\n\tExp\t{}",
    "Model AIC\nData set I\nWeibull {}\nExp {}\nData set II\nWeibull {}\nExp {}",
    "Table 1: Pumps\nModel AIC\nWeibull {}\nExp {}\nTable 2: Fans\nModel AIC\nWeibull {}\nExp {}",
    "Data set  Model  AIC\nI  Weibull  {}\n   Exp  {}\nII  Weibull  {}\n    Exp  {}",
    "      Pumps   Fans\nModel  AIC  AIC\nWeibull {0} {2}\nExp {1} {3}",
    "\tPumps\tFans\nModel\tAIC\tAIC\nWeibull\t{0}\t{2}\nExp\t{1}\t{3}",
    "Model & AIC \\\\ \\multicolumn{{2}}{{c}}{{Pumps}} \\\\ W & {} \\\\ Exp & {} \\\\ "
    "\\multicolumn{{2}}{{c}}{{Fans}} \\\\ W & {} \\\\ Exp & {}",
]


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("data") / "times.csv" for _ in range(2)]
    for factor, path in enumerate(paths, 1):
        np.savetxt(path, factor * AIR)
    return [read_survival_file(path) for path in paths]


@pytest.mark.parametrize("text", TWO_SETS)
@pytest.mark.parametrize("order", [1, -1])
def test_each_data_set_gets_its_own_file_and_its_own_ranking(text, order, readings):
    audits = audit_tables(read(text.format(*FIRST, *SECOND)), readings[::order])
    assert [(verdicts(result), result.conclusions) for _, result in audits] == [
        (["reproduced"] * 2, [])
    ] * 2
    assert len({result.findings[0].dataset for _, result in audits}) == 2


def test_a_data_set_with_no_file_is_only_checked_against_itself(readings):
    audits = audit_tables(read(TWO_SETS[0].format(*FIRST, *SECOND)), readings[1:])
    assert [verdicts(result) for _, result in audits] == [["inconclusive"] * 2, ["reproduced"] * 2]
    with pytest.raises(InputError, match="2 data files are given, but the table has 1"):
        audit_tables(read("Model,AIC\nWeibull,307.87"), readings)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        (
            '> fitdistr(x, "weibull")\n   shape     scale\n  0.8536   54.6134\n ( 0.1194) (12.36)',
            4,
        ),
        (
            "Call:\nsurvreg(formula = Surv(x) ~ 1)\n            Value Std. Error     z      p\n"
            "(Intercept) 4.000      0.226 17.67 <2e-16\n"
            "Log(scale)  0.158      0.140  1.13   0.26\n\n"
            "Scale= 1.17\n\nWeibull distribution\nLoglik(model)= -151.9\nn= 30",
            6,
        ),
        (
            'flexsurvreg(formula = Surv(x) ~ 1, dist = "weibull")\nEstimates:\n'
            "       est     L95%    U95%    se\nshape   0.854   0.649   1.123   0.119\n"
            "N = 30,  Events: 30,  Censored: 0\nLog-likelihood = -151.937, df = 2\nAIC = 307.874",
            8,
        ),
        (
            "Results from Fit_Weibull_2P (95% CI):\n"
            "Analysis method: Maximum Likelihood Estimation (MLE)\n"
            "Parameter  Point Estimate  Standard Error\n    Alpha         54.6134           12.36\n"
            "     Beta          0.8536          0.1194\n\n"
            "Goodness of fit    Value\n Log-likelihood -151.937",
            5,
        ),
        (
            "        Dist  loglik\nfit1     exp -152.63\nfit2 weibull -151.94\n"
            "       AIC\nfit1 307.26\nfit2 307.87",
            4,
        ),
    ],
)
def test_a_fitters_printout(text, size):
    assert verdicts(audit(text)) == ["reproduced"] * size


def test_names_in_backquotes_are_headings_and_no_labels():
    (table,) = read("$`W`\n[1] 0.0623\n$mle\n[1] 0.85 54.6\n$AIC\n[1] 307.87\n$`CAIC `\n[1] 308.32")
    (row,) = table.rows
    assert row.label == ""
    assert {cell.quantity for cell in row.cells} == {"cm", "estimate", "aic", "caic"}


def test_a_printout_in_a_pdf_is_found_among_commands_and_formulas():
    page = (
        "\\[ kr = ((n + 1) k - 3.5 (n - 1)) + 3.5 \\]\\begin{verbatim}\nR> f <- fitdist(x, 'exp')\n"
        "Fitting of the distribution ' exp ' by maximum likelihood\nParameters :\n"
        "     estimate Std. Error\nrate  0.01678   0.003063\n"
        "Loglikelihood:  -152.6   AIC:  307.3   BIC:  308.7\n\\end{verbatim}"
    )
    paper = typeset(rf"\documentclass{{article}}\begin{{document}}{page}\end{{document}}")
    assert verdicts(audit(paper)) == ["reproduced"] * 5


def test_a_printout_with_no_label_takes_the_model_that_it_is_told():
    assert (
        verdicts(audit("$mle\n[1] 0.8536 54.61\n\n$Value\n[1] 151.937", models={"": "weibull"}))
        == ["reproduced"] * 3
    )


def test_colours_and_wide_digits_are_read_and_a_trailing_dash_is_not_guessed():
    wide = "307.87".translate({code: code + 0xFEE0 for code in range(46, 58)})
    assert verdicts(audit(f"Model  \x1b[32mAIC\x1b[0m\nWeibull  {wide}")) == ["reproduced"]
    assert verdicts(audit("Model,logL,AIC\nWeibull,151.94-,307.87")) == ["unreadable", "reproduced"]


def test_a_header_of_unknown_words_is_found_by_what_the_user_says():
    assert verdicts(audit("Loi Note\nWeibull 307.87", columns={"note": "aic"})) == ["reproduced"]


@pytest.fixture(scope="module")
def paper():
    first, second = (
        tabular(errors_beside(made_up(np.random.default_rng(seed)), "--")) for seed in (1, 1)
    )
    turned = rf"\rotatebox{{90}}{{{second}}}"
    source = document(first, r"\end{table}\clearpage\begin{table}\tiny" + turned)
    return typeset(source.replace(r"\begin{document}", r"\usepackage{graphicx}\begin{document}"))


def test_a_pdfs_tables_of_fits_are_found_and_a_page_picks_one(paper):
    first, second = read(paper)
    assert (first.title, second.title[-6:]) == ("Table 2, page 1", "page 2")
    assert first.grid == second.grid == read(paper, page=2)[0].grid
    with pytest.raises(InputError, match="there is no page 9: the PDF has 2"):
        read(paper, page=9)


def test_a_pdf_that_cannot_be_read_is_refused_by_name(paper, tmp_path, monkeypatch):
    blank = pypdfium2.PdfDocument.new()
    blank.new_page(200, 200)
    blank.save(tmp_path / "scan.pdf")
    lock = b"/Encrypt <</Filter/Standard/V 1/R 2/P -4/O <%s>/U <%s>>>" % ((b"11" * 32,) * 2)
    for content, cause in (
        ((scan := (tmp_path / "scan.pdf").read_bytes()), "may be a scan"),
        (scan.replace(b"/Root", lock + b"/Root"), "is encrypted"),
        (paper[:200], "is damaged"),
    ):
        with pytest.raises(InputError, match=cause):
            read(content)
    monkeypatch.setattr(pdf, "MOST_PAGES", 1)
    with pytest.raises(InputError, match="pick one with --page"):
        read(paper)


@pytest.mark.parametrize("form", ["csv", "md", "tex"])
def test_the_corrected_table_passes_the_audit(form):
    result = audit(
        "Model\tμ̂\tσ̂\t-ℓ\tAIC\nWeibull_2P\t0.754 (0.219)\t54.6 (12.4)\t151.94\t317.87\n"
        "=1+1 & Co\t\t\t9.0\t20.0"
    )
    written = as_file([("", result)], form)
    assert "0.854 (0.119)" in written
    assert set(verdicts(audit(written))[:6]) == {"reproduced"}
    if form == "tex":
        assert typeset(
            rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{written}\end{{document}}"
        )


def test_a_word_file_that_has_lost_some_bytes_is_called_damaged():
    content = LAYOUTS["word"](made_up(np.random.default_rng(0)))
    with pytest.raises(InputError, match="table: the Word document is damaged"):
        read(content[:60] + content[70:])


def test_an_error_names_the_file_once_even_if_the_message_starts_like_its_name(tmp_path):
    (tmp_path / "found").write_text("nothing here")
    with contextlib.chdir(tmp_path), pytest.raises(InputError, match=r"^found: found no header"):
        read_tables("found", {}, {})


def test_cells_have_typed_quantities_and_verdicts():
    (table,) = read("Model,shape,K-S,p-value,Score\nWeibull,0.85 (0.12),0.15,0.48,7.5")
    kinds = [Quantity.ESTIMATE, Quantity.SE, Quantity.KS, Quantity.KS_P]
    assert all(cell.quantity is kind for cell, kind in zip(table.rows[0].cells, kinds, strict=True))
    assert table.set_aside[0].verdict is Verdict.UNREADABLE


def damaged(content, rng):
    pieces = [
        "\n",
        " ",
        "\t",
        "&",
        "\\\\",
        "{",
        "}",
        "(",
        ")",
        "$",
        "=",
        "-",
        ",",
        "1e999",
        "0",
        "<td>",
        "α",
        "AIC",
        "\\multirow{-9}",
        '"',
    ]
    for _ in range(rng.integers(1, 6)):
        start = rng.integers(len(content))
        stop = start + rng.integers(12) ** 2 * rng.integers(2)
        content = content[:start] + str(rng.choice(pieces)).encode() + content[stop:]
    return content


QUICK_LAYOUTS = ("csv", "word", "latex", "copied", "R summaries")  # result for each reader


@pytest.mark.parametrize(
    "layout",
    [
        pytest.param(name, marks=() if name in QUICK_LAYOUTS else pytest.mark.slow)
        for name in LAYOUTS
    ],
)
def test_a_damaged_file_is_read_or_refused_and_never_crashes(layout):
    rng, audited = np.random.default_rng(5), 0
    content = LAYOUTS[layout](made_up(rng)[:3])
    for _ in range(8 if "pdf" in layout else 40):
        tables = []
        with contextlib.suppress(InputError):
            tables = read(damaged(content.encode() if isinstance(content, str) else content, rng))
        for table in tables:
            result = audit_fits(table, None)
            audited += all(as_file([("", result)], form) for form in ("csv", "tex"))
    assert audited or layout == "word" or "pdf" in layout
