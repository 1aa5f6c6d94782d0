"""The reading options have one declaration, and what a file shows is kept in fields."""

import dataclasses
import typing

import pytest
import scipy.stats
import typer.main
from reading import lines, read

from compoundlife import cli
from compoundlife.data.dates import SECONDS_IN, durations
from compoundlife.data.read_options import ReadOptions, TimeUnit, config_keys
from compoundlife.data.survival_data import as_survival_data
from compoundlife.errors import InputError

OPTIONS = {option.name for option in dataclasses.fields(ReadOptions)}


@pytest.mark.parametrize("command", ["fit", "audit"])
def test_each_option_is_a_flag(command):
    parameters = typer.main.get_command(cli.app).commands[command].params
    flags = {flag for parameter in parameters for flag in parameter.opts}
    assert flags >= {f"--{name.replace('_', '-')}" for name in OPTIONS}


def test_each_option_is_a_key_of_the_configuration():
    assert sorted([*config_keys(True), *config_keys(False)]) == sorted(OPTIONS)
    entry = {"file": "a.csv", "columns": {"time": "hours"}, "start_date": "in", "model": "gamma"}
    assert ReadOptions.from_config(entry) == ReadOptions(time="hours", start_date="in")


def test_each_unit_on_offer_has_a_length():
    assert typing.get_args(TimeUnit) == tuple(SECONDS_IN)


@pytest.mark.parametrize(
    ("text", "arguments", "label"),
    [
        ("Hours / 5 / 7", "", "Hours"),
        ("column life / 5 / 7", "", "column life"),
        ("5 / 7", "", "Time"),
        ("5,1 / 7,0", "--time 1 --event 2", "Time"),
        ("lower (days),upper (days) / 1,2 / 3,4", "", "Age (days)"),
        ("a,b / 2024-01-01,2024-03-01", "--start-date a --end-date b --unit weeks", "Age (weeks)"),
    ],
)
def test_the_axis_is_labelled_by_the_times_heading_or_else_their_unit(
    tmp_path, text, arguments, label
):
    (tmp_path / "data.csv").write_text(lines(text))
    assert read(tmp_path / "data.csv", arguments).time_label == label


def test_an_error_from_python_names_the_argument_and_not_the_flag():
    with pytest.raises(InputError, match=r"with as_of$"):
        durations(["2024-01-01"], [None])
    with pytest.raises(InputError, match="Give order dmy or mdy"):
        durations(["01/02/2024"], ["03/04/2024"])


def test_censored_data_with_other_private_fields_is_refused_with_a_remedy():
    data = scipy.stats.CensoredData([1.0], right=[2.0])
    assert as_survival_data(data).failures == 1
    del data._right
    with pytest.raises(InputError, match="give the times with event or upper"):
        as_survival_data(data)
