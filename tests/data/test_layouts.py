"""Other programs' files are read as those programs mean them, or stop with advice that works."""

import re

import pytest
from reading import lines, read, units

import compoundlife as cl
from compoundlife.errors import InputError

PLAIN = "120 340 500+ 610"
MANY = " / ".join(f"{100 + i},Seal" for i in range(400))


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(lines(text), encoding="utf-8")
        return tmp_path / "data.csv"

    return write


# The expected values are those of R's survreg, to five digits or more.
@pytest.mark.parametrize(
    ("text", "shape", "scale"),
    [
        *(
            (
                f"time,state,{heading} / 13,F,2 / 45,F,3 / 78,F,1 / 89,C,4 / 102,C,1 / 105,C,2",
                1.10304,
                142.453,
            )
            for heading in ("number of events", "Number in State", "nrep")
        ),
        ("time,event,weights / 5,1,1 / 8,1,1 / 12,1,1 / 15,0,8 / 20,0,8", 1.29057, 67.833),
        (
            "Hours,Failure Mode / 150,Seal / 340,Bearing / 560,Seal" + " / 800,Suspended" * 3,
            1.27006,
            1021.57,
        ),
        ("T,E / 120,1 / 340,1 / 500,0 / 610,1", 1.85977, 500.531),
        ('"time" "status" / "1" 120 1 / "2" 340 1 / "3" 500 0 / "4" 610 1', 1.85977, 500.531),
        ("AVAL,CNSR / 100,0 / 150,0 / 200,1 / 260,0 / 300,1", 2.28017, 272.323),
        (
            "Start,End,Censoring,Count / 25,25,Left,109 / 25,50,Interval,42 / 50,75,Interval,17"
            " / 75,100,Interval,7 / 100,100,Right,13",
            0.82782,
            29.213,
        ),
        (
            "Start,End,Frequency / *,10000,20 / 10000,20000,10 / 30000,30000,2 / 50000,60000,50"
            " / 90000,*,190",
            0.77706,
            337_777,
        ),
    ],
)
def test_the_weibull_fit_is_survregs(file, text, shape, scale):
    data = read(file(text)).data
    result = cl.fit(data.lower, "weibull", upper=data.upper, count=data.count)
    assert result.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=2e-5)


LAYOUTS = {
    "Weibull++": [
        (
            "State F or S,Time to F or S (hr),Subset ID / F,120,A / F,340,A / S,500,B / F,610,B",
            PLAIN,
        ),
        ("Number in State,State (F or S),State End Time / 2,F,10 / 5,S,30", "10x2 30+x5"),
        (
            "Number in State,Last Inspected,State F or S,State End Time (hr)"
            " / 2,0,F,10 / 1,10,F,20 / 1,25,F,25 / 4,20,S,30",
            "0-10x2 10-20 25 30+x4",
        ),
        ("Last Inspected,Time Failed / 0,10 / 10,20", "0-10 10-20"),
    ],
    "Minitab": [
        ("C1\tC2-T\tC3 / Months\tCensor\tFreq / 50\tF\t2 / 70\tC\t3", "50x2 70+x3"),
        ("Start\tEnd / *\t10 / 10\t20 / 20\t*", "0-10 10-20 20+"),
        ("Start,End,Frequency / 0,10,4 / 10,20,3", "0-10x4 10-20x3"),
    ],
    "JMP": [
        ("Start Time,End Time,Freq / .,10,2 / 10,20,1 / 20,.,3", "0-10x2 10-20 20+x3"),
        ("Time Left,Time Right / ,10 / 10,20 / 20,", "0-10 10-20 20+"),
        ("Hours,Status / 5,Left Censored / 7,Failed / 9,Right-Censored", "0-5 7 9+"),
    ],
    "R": [
        ('"","time","status" / "1",120,1 / "2",340,1 / "3",500,0 / "4",610,1', PLAIN),
        ('"time"\t"status" / "a"\t120\t1 / "b"\t340\t1 / "c"\t500\t0 / "d"\t610\t1', PLAIN),
        ('"time","status" / "1",120,1 / "2",340,1 / "3",500,0 / "4",610,1', PLAIN),
        ('"hours" "failure mode" / "1" 5 "worn seal" / "2" 9 "still running"', "5 9+"),
        ('"x" / "1" 120 / "2" 340', "120 340"),
        ("  time status / 1  120      1 / 2  340      1 / 3  500      0 / 4  610      1", PLAIN),
        ("   time status /   <dbl>  <int> / 1   120      1 / 2   500      0", "120 500+"),
        ("[1] 120  340  500+ / [4] 610 ", PLAIN),
        ("time1,time2,status / 5,1,0 / 6,1,1 / 7,1,2 / 8,9,3", "0-7 5+ 6 8-9"),
        ("time,time2,event / 5,NA,0 / 6,NA,1 / 7,NA,2 / 8,9,3", "0-7 5+ 6 8-9"),
        ("id,tstart,tstop,event / 1,0,5,1 / 2,3,9,0", "5 9+@3"),
        ("time,n.risk,n.event,n.censor / 5,10,2,1 / 8,7,1,0 / 9,6,0,6", "5x2 5+ 8 9+x6"),
    ],
    "SAS": [
        ("USUBJID,AVAL,CNSR,EVNTDESC / 101,5,0,Death / 102,7,2,Lost / 103,9,1,Alive", "5 7+ 9+"),
        ("Obs    ltime    rtime / 1  .  4 / 2  4  8 / 3  8  .", "0-4 4-8 8+"),
    ],
    "lifelines and others": [
        (",T,E,group / 0,120,1,a / 1,340,1,b / 2,500,0,a / 3,610,1,b", PLAIN),
        ("     T  E / 0  120  1 / 1  340  1 / 2  500  0 / 3  610  1", PLAIN),
        ("lower_bound,upper_bound,weights,entry / 2,4,3,1 / 5,inf,2,0", "2-4x3@1 5+x2"),
        ("_t0,_t,_d,_st / 0,5,1,1 / 3,9,0,1", "5 9+@3"),
        ("Failures,Suspensions / 120,500 / 340, / 610,", PLAIN),
        ("Hours,Number Failed,Number Suspended / 10,2,0 / 20,1,5", "10x2 20 20+x5"),
        ("From,To,Failures,Survivors / 0,10,2,0 / 10,20,1,5", "0-10x2 10-20 20+x5"),
        ("Hours,No. of units / 10,2 / 20,5", "10x2 20x5"),
        ("Hours,Suspended / 120, / 340, / 500,x / 610,", PLAIN),
        (f"Hours,Cause / {MANY} / 900,Censored", None),
    ],
    "with the codes explained in the heading": [
        ("time,Status (1=censored) / 5,0 / 9,1", "5 9+"),
        ("time,status (0=failed 1=suspended) / 5,0 / 9,1", "5 9+"),
        ('time,"Status (1 = alive, 2 = dead)" / 5,2 / 9,1', "5 9+"),
        ("time,Censored (0=yes) / 5,1 / 9,0", "5 9+"),
    ],
    "with columns that have no bearing": [
        ("Hours,Failure location / 5,left / 9,right", "5 9"),
        ("Frequency (Hz),Cycles,Status / 10,5,F / 20,9,S", "5 9+"),
        ("time,status,weights (kg),CD4 count,nodes / 5,1,70,310,0 / 9,0,81,120,3", "5 9+"),
        ("Hours,Supplier / 5,F / 9,S", "5 9"),
        ("Miles,System / 5,Brake / 9,Suspension", "5 9"),
        ("time,status,,Beta,1.4 / 5,1,,Eta,88.5 / 9,0,,,", "5 9+"),
        ("time,event,age,sex,weight (kg) / 5,1,61,0,70 / 9,0,48,1,82", "5 9+"),
        ("Serial Number,Hours,Side,Failure Mode / 17,5,Left,Seal / 4,9,Right,Bearing", "5 9"),
        ("Hours,Installed,Temp / 5,2020-01-03,150 / 9,2020-02-01,170", "5 9"),
        ("time,event,mode / 5,1,seal / 9,0,censored", "5 9+"),
        ("time,sex,treatment / 5,F,0 / 9,M,1", "5 9"),
    ],
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        pytest.param(*case, id=f"{program}-{at}")
        for program, cases in LAYOUTS.items()
        for at, case in enumerate(cases)
    ],
)
def test_a_layout_needs_no_options(file, text, expected):
    reading = read(file(text))
    assert units(reading) == (expected or " ".join([*map(str, range(100, 500)), "900+"]))


@pytest.mark.parametrize(
    ("text", "advice", "expected"),
    [
        ("time,broke / 5,1 / 7,0", "--event broke", "5 7+"),
        ("time,broke / 5,1 / 7,0", "--censored broke", "5+ 7"),
        ("time,broke / 5,1 / 7,0", "--ignore broke", "5 7"),
        ("time,Not failed / 5,No / 7,Yes", "--censored 'Not failed'", "5 7+"),
        ("time,event_free / 5,0 / 7,1", "--censored event_free", "5 7+"),
        ("time,Note / 5, / 7,Suspended", "--event Note --running suspended", "5 7+"),
        ("time,event,No. of bearings / 5,1,2 / 7,0,8", "--count 'No. of bearings'", "5x2 7+x8"),
        ("time,N / 5,0 / 6,2 / 7,1 / 8,0", "--count none", "5 6 7 8"),
        ("time,q / 5,= / 7,>", "--event q --running '>'", "5 7+"),
        ("Stress (MPa),N / 300,5 / 250,9", "--time N", "5 9"),
        ("age_in,time / 1,5 / 2,7", "--entry age_in --time time", "5@1 7@2"),
        ("Last OK,time / 1,5 / 2,7", "--lower 'Last OK' --upper time", "1-5 2-7"),
        ("Time,Censor / 5,0 / 7,1", "--censored Censor", "5 7+"),
        ("time,off / 5, / 7,x", "--censored off", "5 7+"),
        ("time,off / 5, / 7,yes", "--event off --running yes", "5 7+"),
        ("time,bust / 5, / 7,1", "--event bust --failed 1", "5+ 7"),
        ("time,Remark / 5, / 6,seal / 7,Suspended", "--event Remark --running suspended", "5 6 7+"),
        (
            "time,Mode / 5,Seal / 7,Removed / 9,Suspended",
            "--event Mode --running removed,suspended",
            "5 7+ 9+",
        ),
        ("time,Mode / 5,Seal / 7,Suspension", "--ignore Mode", "5 7"),
        ("time,Failure Mode / 5,Seal / 7,", "--event 'Failure Mode' --running ''", "5 7+"),
        ("time,cause / 5,1 / 6,2 / 7,0", "--event cause --running 0", "5 6 7+"),
        ("time,Test / 5,fail / 7,pass", "--event Test --running pass", "5 7+"),
        ("time,event,Note / 5,1, / 7,1,Suspended", "--ignore Note", "5 7"),
        ("time,event,Weight / 5,1,2 / 7,0,8", "--count Weight", "5x2 7+x8"),
        ("time,event,Anzahl / 5,1,2 / 7,0,8", "--count Anzahl", "5x2 7+x8"),
        ("time,event,zz / 5,1,1 / 6,1,1 / 7,0,8", "--count zz", "5 6 7+x8"),
        ("time,event,# Units / 5,1,2 / 7,0,8", None, "5x2 7+x8"),
        ("time,event,wt / 5,1,0.5 / 7,0,1.5", "--ignore wt", "5 7+"),
        ("time,failures / 5,2 / 7,3", "--count failures", "5x2 7x3"),
        ("time,events / 5,2 / 7,3", "--count events --event none", "5x2 7x3"),
        ("T,D,W / 5,1,0.5 / 7,0,2.5", "--entry W", "5@0.5 7+@2.5"),
        ("Start,End / 1,5 / 2,7", "--lower Start --upper End", "1-5 2-7"),
        ("Start,End,Failed / 1,5,1 / 2,7,0", "--entry Start --time End", "5@1 7+@2"),
        ("start,time,event / 1,5,1 / 2,7,0", "--entry start --time time", "5@1 7+@2"),
        ("lower,upper,event / 1,5,1 / 2,7,0", "--entry lower --time upper", "5@1 7+@2"),
    ],
)
def test_a_column_that_could_matter_stops_the_fit_and_the_advice_works(
    file, text, advice, expected
):
    if advice:
        with pytest.raises(InputError, match=re.escape(advice)):
            read(file(text))
    assert units(read(file(text), advice or "")) == expected


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("Start,End,Frequency / *,10,2 / 10,20,1", "--time End", "--lower Start --upper End"),
        ("lower,upper / 1,5 / 2,7", "--time lower", "--lower lower --upper upper"),
        ("5,1,3 / 7,0,8", "--time 1 --event 2", "--count 3"),
        ("5,1 / 7,0", "--time 1", "--event 2"),
        (f"time,Note / {MANY} / 900,still running at audit", "", "--event Note"),
        ("time,event,qty / 5,1,0.5 / 7,0,1.5", "", "give --weights qty"),
        ("time,event,count,weights / 5,1,2,3 / 7,0,1,2", "", "'weights' may hold"),
        (
            "Installed,Removed,Load / 2020-01-03,2021-05-01,7 / 2020-01-09,2022-02-01,9",
            "",
            "dates in 'Installed' and 'Removed'",
        ),
        ("time,unit / 5,hours / 7,days", "", "several units of time"),
        ("Pump,Hours / A,5 / B,7 / Total,12", "", "'Total' in 'Pump'"),
        ("time,event,exclude / 5,1,0 / 7,1,1", "", "single out some rows"),
        ("time,at risk,failures / 5,9,2 / 7,6,3 / 8,3,1", "", "only some of a row's units"),
        ("time,n.risk,n.event,n.censor / 5,10,2,1 / 8,5,1,4", "", "some are missing"),
        ("time,status / 5,Interval / 7,Right", "", "needs both ends"),
        ("time,status / 5,-1 / 7,1", "", "write Left"),
        ("Last Inspected,State,End Time / ,F,10 / 5,S,20", "", "should be 0"),
        ("time status / 1 5 1 / 2 7 0 / # ... with 226 more rows", "", "printed in part"),
        ("Interval,Failed,Suspended / 0-100,12,3 / 100-200,9,5", "", "need a numeric column"),
        ("Hours,Failures,Survivors / 100,2,18 / 200,3,15 / 300,1,14", "", "all the units left"),
        ("Hours,Failed,Removed,Suspended / 1,12,3,4 / 2,9,5,2", "", "'Removed' may count more"),
        ("Failures (hours),Suspensions (days) / 120,50 / 340,", "", "different units"),
        ("Hours,N,Number failed / 400,53,4 / 900,33,2", "", "only some of a row's units"),
        ("Hours,Failures,Sample size / 168,1,77 / 500,2,77", "", "only some of a row's units"),
        ("Hours,N,Cracked / 400,53,4 / 900,33,2", "", "only some of a row's units"),
        ("Hours,Cumulative failures / 100,1 / 200,3", "", "running total"),
        ("time,Status (1=gone) / 5,0 / 9,1", "", "words that are not known"),
        ("Unit,Hours / 1,120 / 2,340 / 3,410 / ,870", "", "line 5: '870' in 'Hours' is the sum"),
        ("Hours / 120 / 340 / 410 /  / 290", "", "is the mean"),
        ("Hours,Status / #N/A,Failed / 7,Failed", "", "line 2: '#N/A'"),
        ("AVAL,CNSR,PARAMCD / 5,0,OS / 3,0,PFS", "", "several endpoints"),
        ("Hours at install,Hours at removal / 1,5 / 2,7", "--time 2", "--entry 'Hours at install'"),
        ("time / 5 / 7", "--failed 1", "need a column"),
    ],
)
def test_what_would_give_a_wrong_fit_is_refused_by_name(file, text, arguments, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(file(text), arguments)


def test_failure_modes_are_named_in_a_note(file):
    notes = read(file("Hours,Failure Mode / 150,Seal / 340,Bearing / 800,Suspended")).notes
    assert notes == ["Took 'bearing' and 'seal' in 'Failure Mode' for modes of failure."]


@pytest.mark.parametrize("arguments", ["", "--time absent"])
def test_a_message_stays_short_however_wide_the_file(file, arguments):
    header = ",".join(f"{'long ' * 20}q{i}" for i in range(20_000))
    with pytest.raises(InputError, match="and 19,994 more") as refusal:
        read(file(f"{header} / {','.join(['2.5'] * 20_000)}"), arguments)
    assert len(str(refusal.value).partition(": ")[2]) < 450
