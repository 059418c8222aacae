"""A table in memory gives what its CSV file gives."""

import datetime
from decimal import Decimal

import numpy
import pandas
import polars
import pyarrow
import pytest

import ffdevs

RULE = "after start, done within 1 s"
PORTS = ["start", "done"]
NOON = datetime.datetime(2025, 3, 4, 12)


def measured(log, **flags):
    margins = ffdevs.check(None, log, rule=RULE, **flags).to_dict()["margins"]["measured"]
    return margins["min"], margins["max"]


def as_dicts(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize(
    "table",
    [
        as_dicts,
        lambda it: iter(as_dicts(it)),
        pandas.DataFrame,
        polars.DataFrame,
        polars.LazyFrame,
        pyarrow.table,
    ],
)
@pytest.mark.parametrize(
    "times",
    [
        [0.1, 0.3],
        [Decimal("1.000000001"), Decimal("1.200000001")],
        ["100 ms", " 0.3 "],
        [NOON, NOON + datetime.timedelta(seconds=0.2)],
        [NOON.replace(tzinfo=datetime.timezone.utc, microsecond=it) for it in (1, 200_001)],
        [datetime.timedelta(milliseconds=it) for it in (100, 300)],
        [datetime.time(12, 0, 0), datetime.time(12, 0, 0, 200_000)],
    ],
)
def test_every_kind_of_table_and_of_time_is_exact(table, times):
    assert measured(table({"time": times, "port": PORTS})) == (Decimal("0.2"), Decimal("0.2"))


def test_nanoseconds_since_1970_lose_no_digit():
    nanos, gap = [1_741_089_600_000_000_001, 1_741_089_600_000_000_004], Decimal("3e-9")
    stamps = pandas.to_datetime(nanos, unit="ns", utc=True).tz_convert("Asia/Tokyo")
    assert measured(polars.DataFrame({"time": nanos, "port": PORTS}), unix="ns") == (gap, gap)
    for times in (stamps, numpy.array(nanos, "M8[ns]")):
        assert measured(pandas.DataFrame({"time": times, "port": PORTS})) == (gap, gap)
        assert measured(as_dicts({"time": list(times), "port": PORTS})) == (gap, gap)


def test_frames_as_people_have_them():
    frame = pandas.DataFrame({"time": [1, 1.5], "port": PORTS, "uncertainty": [numpy.nan, 0.25]})
    stamped = frame.assign(time=pandas.to_timedelta(frame["time"], unit="s"))
    nested = pyarrow.table(
        {
            "at": [{"s": 1.0, "tags": [1]}, {"s": 1.5, "tags": []}],
            "port": PORTS,
            "uncertainty": [None, 0.25],
        }
    )
    expected = (Decimal("0.25"), Decimal("0.75"))
    assert measured(nested, time="at.s") == expected
    for table in [
        frame,
        frame.set_index("time"),
        frame.set_index(["port", "time"]),
        frame.set_axis([7, 3]),
        stamped.set_index("time").rename_axis(None),
        frame.astype({"port": "category"}),
        frame.convert_dtypes(),
        frame.assign(extra=[1, "a"]),
        frame.to_dict("records"),
        polars.from_pandas(frame).with_columns(polars.col("port").cast(polars.Categorical)),
        polars.from_pandas(frame, nan_to_null=False),
        pyarrow.concat_tables([pyarrow.table(frame[:1]), pyarrow.table(frame).slice(1)]),
        [{"time": 1, "port": "start"}, {"port": "done", "time": "1.5 ± 0.25"}],
    ]:
        assert measured(table) == expected, table


def test_a_frame_gives_the_answer_of_its_file():
    frame = pandas.read_csv("crosswalk.csv", comment="#")
    counts = [ffdevs.explore("crosswalk.devs", log).to_dict() for log in (frame, "crosswalk.csv")]
    assert counts[0] == counts[1]


def test_flags_take_dicts_and_each_log_its_own():
    client = [{"ms": 1000, "code": 1, "site": "a"}, {"ms": 0, "code": 1, "site": "b"}]
    server = polars.DataFrame({"time": [1.5], "port": ["done"]})
    own = {"time": "ms", "time_unit": "ms", "port": {"code": {1: "start"}}, "where": {"site": "a"}}
    logs = [ffdevs.Log(client, **own), ffdevs.Log(server, name="server")]
    assert measured(logs, offset={"server": (-0.1, 0.2)}) == (Decimal("0.4"), Decimal("0.7"))


def test_what_cannot_be_read_is_named():
    with pytest.raises(ffdevs.Error, match="`time` holds lists"):
        measured(pyarrow.table({"time": [[1]], "port": ["start"]}))
    with pytest.raises(ffdevs.Error, match="cannot read the table"):
        measured(polars.Series([1, 2]))
    with pytest.raises(TypeError, match="record 2: expected a dict"):
        measured([{"time": 1}, 2])
    coarse = polars.DataFrame(
        {"time": [0.1, 0.3], "port": PORTS}, {"time": polars.Float32, "port": str}
    )
    assert any("32-bit" in note for note in ffdevs.check(None, coarse, rule=RULE).notes)
    assert ffdevs.explore("light.devs", [], until=50).count == 1
