import json
import math
import re
import subprocess
import sys

import pytest
from commands import run
from project import ROOT
from scipy import optimize

import compoundlife
from compoundlife.report.diagnostics import CAPTIONS

GROUPED = "time,event,count\n2,1,1\n8,1,9\n9,1,5\n20,1,10\n20,0,75\n"
HOSTILE = "<script>$\\frac{$\x1b[31m"


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_default_comparison_as_json():
    done = run("fit", "-", "--json", "--at", "10", given=GROUPED)
    record = strict(done.stdout)
    assert (record["data"]["n"], record["data"]["failures"]) == (100, 25)
    assert "count from 'count'" in done.stderr
    ranked = [fit["aic"] for fit in record["fits"] if fit["weight"] is not None]
    assert ranked == pytest.approx(sorted(ranked))
    (weibull,) = (fit for fit in record["fits"] if fit["model"] == "weibull")
    assert weibull["loglik"] == pytest.approx(-128.27424, abs=1e-5)
    assert weibull["intervals"]["shape"]["method"] == "profile"
    assert {"survival", "hazard", "mean"} <= {
        p["quantity"] for p in record["fits"][0]["predictions"]
    }


@pytest.mark.parametrize(
    "given",
    [
        "78+, 79+, 120+, 135+, 138",
        *(
            pytest.param(given, marks=pytest.mark.slow)
            for given in ("5", "3 3 3 3", "0 0 1 4 9", "lower,upper\n0,5\n5,9\n9,\n")
        ),
    ],
)
def test_hard_inputs_give_a_ranking_and_a_report(given, tmp_path):
    done = run("fit", "-", "--report", tmp_path / "r.html", "--replicates", "20", given=given)
    assert "Models, best first" in done.stdout
    assert (tmp_path / "r.html").read_text().count("data:image/png") >= 6


@pytest.mark.parametrize(
    ("arguments", "given", "cause"),
    [
        (["fit", "absent.csv"], "", "cannot read absent.csv"),
        (["fit", "-"], "5+ 7+", "every unit is still running"),
        (["fit", "-"], "lower,upper\n0,5\n0,7\n", "left-censored"),
        (["fit", "-"], "time\n4\n-1\n", "line 3"),
        (["fit", "-", "--model", "weibul"], "1 2", "Did you mean 'weibull'"),
        (["fit", "-", "--model", "weibull"], "0 1 2", "failure at time 0"),
        (["fit", "-", "--model", "weibull", "--fix", "rate=1"], "1 2", "'rate' to fix"),
        (["fit", "-", "--level", "95"], "1 2", "--level must be between 0 and 1"),
        (["fit", "a.csv", "--report", "a.csv"], "", "already an input"),
        (["audit", "-", "-"], "", "give TABLE and DATA"),
        (["audit", "-", "--corrected", "t.pdf"], "", ".tex, .md or .csv"),
        (["audit", "-", "--page", "2"], "Model,AIC\nW,3.1", "--page is for a PDF"),
        (["audit", "--paper", "gitifar2016", "--table", "9"], "", "no table '9'"),
        (["verify", "absent"], "", "manifest.json does not exist"),
    ],
)
def test_unusable_input_exits_2_with_one_message(arguments, given, cause):
    done = run(*arguments, given=given, code=2)
    assert (done.stdout, done.stderr.count("\n")) == ("", 1)
    assert cause in done.stderr


def test_a_users_text_stays_text_in_the_terminal_the_page_and_the_plots(tmp_path):
    given = GROUPED.replace("time", HOSTILE)
    options = [
        "--time",
        "1",
        "--model",
        "wp",
        "--report",
        tmp_path / "r.html",
        "--save",
        tmp_path / "f.json",
    ]
    done = run("fit", "-", *options, "--replicates", "20", given=given)
    page = (tmp_path / "r.html").read_text()
    assert "\x1b" not in done.stdout
    assert "<script>" not in page
    assert not re.search(r'(src|href)="(?!data:)', page)
    assert page.count("data:image/png") == len(CAPTIONS) - 1  # two share the first
    assert compoundlife.load_fit(tmp_path / "f.json").model == "weibull-poisson"


def test_audit_exits_by_its_verdicts(tmp_path):
    data = ROOT / "data/datasets/air_conditioning.csv"
    assert "1 reproduced" in run("audit", "-", data, given="Model,AIC\nWeibull,307.87").stdout
    done = run(
        "audit",
        "-",
        data,
        "--report",
        tmp_path / "a.html",
        given=f"Model,AIC\nWeibull,301.87\n{HOSTILE},5.0",
        code=1,
    )
    assert re.search(r"301.87 is wrong.* should be 307.87", done.stdout)
    assert "\x1b" not in done.stdout
    assert (tmp_path / "a.html").read_text().count("<script>") == 1  # the page's own


def truncated_exponential(times, cutoff):
    """Return the rate and the log-likelihood at the maximum, with right truncation."""

    def minus_loglik(rate):
        return -sum(math.log(rate / -math.expm1(-rate * cutoff)) - rate * t for t in times)

    best = optimize.minimize_scalar(minus_loglik, bounds=(0.01, 2), options={"xatol": 1e-9})
    return best.x, -best.fun


# Without truncation the rate is the failures over the total time, and log L is r (log(rate) - 1).
@pytest.mark.parametrize(
    ("data", "arguments", "rate", "loglik"),
    [
        (
            "time,share\n2,0.5\n4,1.25\n8,2.25\n",
            "--weights share",
            4 / 24,
            4 * (math.log(4 / 24) - 1),
        ),
        (
            "time,seen by\n1,10\n2,10\n3,10\n7,10\n",
            "--cutoff 2",
            *truncated_exponential([1, 2, 3, 7], 10),
        ),
        (
            "in,out\n01/02/2024,08/02/2024\n01/02/2024,22/02/2024\n02/02/2024,\n",
            "--start-date in --end-date out --as-of 2024-03-01 --unit weeks --date-order dmy",
            2 / 8,
            2 * (math.log(2 / 8) - 1),
        ),
    ],
)
def test_audit_reads_weights_right_truncation_and_dates(tmp_path, data, arguments, rate, loglik):
    (tmp_path / "data.csv").write_text(data)

    def verdicts(printed_loglik, code):
        table = (
            f"Model,rate,logL,AIC\nExponential,{rate:.4f},{printed_loglik:.3f},{2 - 2 * loglik:.3f}"
        )
        words = ("audit", "-", tmp_path / "data.csv", *arguments.split(), "--json")
        cells = strict(run(*words, given=table, code=code).stdout)["cells"]
        return [cell["verdict"] == "reproduced" for cell in cells]

    assert verdicts(loglik, code=0) == [True, True, True]
    assert verdicts(loglik - 0.4, code=1) == [True, False, True]


@pytest.mark.parametrize("option", ["--weights", "--cutoff"])
def test_audit_leaves_distances_unchecked_for_weighted_or_right_truncated_data(tmp_path, option):
    (tmp_path / "data.csv").write_text("time,extra\n1,9.5\n2,9.5\n3,8.25\n7,9.5\n")
    table = "Model,K-S,p-value,AD,CM\nExponential,0.31,0.74,0.52,0.08"
    words = ("audit", "-", tmp_path / "data.csv", "--time", "time", option, "extra", "--json")
    cells = strict(run(*words, given=table, code=1).stdout)["cells"]
    assert [(cell["computed"], cell["verdict"]) for cell in cells] == [(None, "unreadable")] * 4


def test_audit_of_a_papers_table_needs_no_results(tmp_path):
    cells = strict(
        run(
            "audit", "--paper", "gitifar2016", "--table", "2", "--json", code=1, cwd=tmp_path
        ).stdout
    )["cells"]
    (cell,) = (c for c in cells if (c["row"], c["column"]) == ("LFRP", "-ln L"))
    assert (cell["printed"], round(cell["computed"], 3), cell["cause"]) == (
        "4.960",
        7.747,
        "parallel-for-series",
    )


def test_models_lists_parameters_and_acronyms():
    listing = run("models").stdout
    assert re.search(r"GEP +genexp-poisson-parallel", listing)
    assert re.search(r"lognormal \(LN\) +cdf = Phi.*; mu in", listing)


def test_help_imports_nothing_heavy():
    code = "import sys, compoundlife.cli; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_theta_near_one_is_printed_so_that_it_can_be_given_back():
    given, model = "96.4 98.7 98.7 99.0 99.3 99.4 100.0 102.4", "exponential-geometric-parallel"
    rows = re.findall(
        r"^(rate|theta) +(\S+)", run("fit", "-", "--model", model, given=given).stdout, re.MULTILINE
    )
    fixes = [word for name, text in rows for word in ("--fix", f"{name}={text}")]
    (fit,) = strict(run("fit", "-", "--model", model, *fixes, "--json", given=given).stdout)["fits"]
    assert fit["loglik"] == pytest.approx(-14.5952, abs=0.005)
    assert fit["theta_exact"] == dict(rows)["theta"]


def test_the_test_of_fit_says_that_it_allowed_for_rounding():
    given = "time,count\n1,3\n2,11\n3,19\n4,15\n5,8\n6,2\n"
    done = run("fit", "-", "--model", "weibull", "--gof", "--replicates", "20", given=given)
    assert re.search("rounded.* to steps of 1, so the simulated samples", done.stdout)


def test_a_doubtful_column_stops_the_command_until_an_option_settles_it():
    given = "time,wt,note\n5,0.3,\n7,1.2,\n9,0.8,suspended\n"
    assert "--ignore wt" in run("fit", "-", given=given, code=2).stderr
    options = ("--ignore", "wt", "--event", "note", "--running", "suspended", "--model", "weibull")
    assert "failures: 2; still running: 1" in run("fit", "-", *options, given=given).stdout


def test_a_defined_model_joins_the_comparison_and_can_be_audited(tmp_path):
    times = [3.1, 4.4, 5.0, 6.2, 7.9, 8.3, 11.0, 15.2]
    (tmp_path / "times.txt").write_text(" ".join(map(str, times)))
    definition = ("--define", "mine: sf = exp(-k*r*x^s)")
    fits = strict(run("fit", "times.txt", *definition, "--json", cwd=tmp_path).stdout)["fits"]
    weibull, mine = (next(f for f in fits if f["model"] == name) for name in ("weibull", "mine"))
    assert mine["loglik"] == pytest.approx(weibull["loglik"])
    shape, scale = weibull["parameters"].values()
    row = f"{scale**-shape / 7:.4g},7.000,{shape:.3f},{mine['loglik']:.3f}"
    (tmp_path / "table.csv").write_text(f"Model,k,r,s,logL\nMine,{row}\nGumbel,9.9,1.8,,-25.1")
    done = run("audit", "table.csv", "times.txt", *definition, "--json", cwd=tmp_path, code=1)
    assert [cell["verdict"] for cell in strict(done.stdout)["cells"]] == [
        *("inconclusive", "inconclusive", "reproduced", "reproduced"),
        *["unreadable"] * 3,  # its numbers fit neither Gumbel
    ]
    bad = run("fit", "times.txt", "--define", "mine: pdf = exp(-r*x)", cwd=tmp_path, code=2)
    assert "mine: the pdf integrates to" in bad.stderr


def test_an_interior_fit_shows_what_else_its_message_says():
    given = "12.1 13.4 14.0 14.9 15.3 16.2 17.0 18.8 21.5"
    said = run("fit", "-", "--model", "exponentiated-frechet", given=given).stdout
    assert "no data can tell scale and a apart" in said
