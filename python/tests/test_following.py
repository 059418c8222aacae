"""Pushed rows and long logs, which are checked as they come."""

import datetime
import json
import pathlib
import random
from decimal import Decimal

import pytest

import ffdevs

RULE = "after start, done within 2 s"


def summary(violation):
    return violation["input"], violation["certain"], violation["time"]


def pushed(follower, rows):
    """The violations of all these rows, and the answer."""
    found = []
    for row in rows:
        follower.push(**row)
        found += follower.violations()
    answer = follower.finish()
    return found + follower.violations(), answer


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("model", "ports", "step", "rule"),
    [
        (None, ["start", "done"], 1, RULE),
        ("light.devs", ["button"], 9, "after button, Light entered white within 4 s"),
    ],
)
def test_pushed_rows_have_the_violations_of_the_whole_log(seed, model, ports, step, rule):
    draw, time, rows = random.Random(seed), Decimal(1), []
    for _ in range(30):
        time += Decimal(draw.randint(1, 25) * step) / 10
        rows.append({"time": time, "port": draw.choice(ports)})
    whole = ffdevs.check(model, rows, rule=rule, uncertainty=0.2, each=True)
    found, answer = pushed(ffdevs.follow(model, rule=rule, uncertainty=0.2), rows)
    assert answer.verdict == whole.verdict
    expected = [summary(it) for it in whole.to_dict()["violations"]]
    assert expected
    assert sorted(summary(it.to_dict()) for it in found) == expected


def test_a_violation_is_the_line_of_the_command(command):
    pathlib.Path("log.csv").write_text("time,port,id\n1,start,7\n5,done,7\n")
    printed = command("check", "log.csv", "--rule", RULE, "--group-by", "id", "--each", "--json")
    follower = ffdevs.follow(None, rule=RULE, group_by="id")
    rows = [{"time": 1, "port": "start", "key": 7}, {"time": 5, "port": "done", "key": 7}]
    [found], table = pushed(follower, rows)
    assert (found.key, found.claim, found.input, found.time) == ("7", RULE, 1, (1, 1))
    assert found.is_certain
    assert str(found).startswith("certain violation for id=7 at 1 s")
    line = json.loads(found.to_json())
    assert line["event"] == "violation"
    assert summary(line) == summary(json.loads(printed.stdout)["violations"][0])
    assert (table.verdict, table[7].verdict, table.status) == ("fails", "fails", 1)


def test_a_violation_that_the_end_makes_final_can_still_be_taken():
    follower = ffdevs.follow(None, rule=RULE, until=10, group_by=["site", "id"])
    follower.push(1, "start", key=("x", 1))
    assert follower.violations() == []
    assert follower.finish()["x", 1].verdict == "fails"
    assert [it.key for it in follower.violations()] == [("x", "1")]
    assert follower.violations() == []
    for call in (lambda: follower.push(11, "start", key=("x", 1)), follower.finish):
        with pytest.raises(ffdevs.Error, match="has finished"):
            call()


def test_a_late_or_bad_row_is_counted_and_the_follower_goes_on():
    follower = ffdevs.follow("light.devs", never="Light is white", lateness=2)
    follower.push(10, "button")
    follower.push(9, "button")
    for row, cause in [
        ({"time": 7}, "row 3: the row comes 1 s too late"),
        ({"port": "knob"}, "row 4: .*`knob`"),
        ({"time": "soon"}, "row 5: .*`soon`"),
        ({"time": None}, "row 6: .*NoneType"),
        ({"time": datetime.datetime(2024, 1, 1)}, "the first was a number"),
        ({"uncertainty": -1}, "negative"),
        ({"key": "a"}, "a key has"),
        ({"value": 2**70}, "64 bits"),
    ]:
        with pytest.raises(ffdevs.Error, match=cause):
            follower.push(**{"time": 11, "port": "button", **row})
    follower.advance(30)
    assert [(it.time, it.input, it.key) for it in follower.violations()] == [((15, 15), None, None)]
    with pytest.warns(ffdevs.AnswerWarning):
        late, refused = follower.finish().warnings
    assert late.startswith("1 row came too late")
    assert refused.startswith("7 rows could not be used")


@pytest.mark.parametrize(
    ("time", "seconds"),
    [
        (0.1, "0.1"),
        ("250 ms", "0.25"),
        (datetime.timedelta(days=1, microseconds=1), "86400.000001"),
        (Decimal("1715612546.123456789"), "1715612546.123456789"),
    ],
)
def test_no_digit_of_a_time_is_lost(time, seconds):
    follower = ffdevs.follow(None, rule=RULE)
    follower.push(time, "start")
    follower.advance(Decimal(seconds) + 3)
    assert follower.violations()[0].time == (Decimal(seconds),) * 2


@pytest.mark.parametrize("zone", [None, datetime.timezone(datetime.timedelta(hours=2))])
def test_datetimes_count_from_the_first_midnight(zone):
    noon = datetime.datetime(2024, 5, 13, 12, 0, 0, 1, tzinfo=zone)
    rows, until = [{"time": noon, "port": "start"}], noon + datetime.timedelta(seconds=5)
    whole = ffdevs.check(None, rows, rule=RULE, until=until, each=True).to_dict()
    follower = ffdevs.follow(None, rule=RULE)
    with pytest.raises(ffdevs.Error, match="`soon`"):
        follower.push("soon", "start")
    follower.push(**rows[0])
    with pytest.raises(ffdevs.Error, match="is a number"):
        follower.advance(5)
    follower.advance(until)
    found = follower.violations() + pushed(ffdevs.follow(None, rule=RULE, until=until), rows)[0]
    assert [summary(it.to_dict()) for it in found] == [summary(whole["violations"][0])] * 2
    assert found[0].to_dict()["origin"] == whole["origin"]


def test_values_and_clocks_reach_the_claim():
    def verdict(rule, *rows, **flags):
        return pushed(ffdevs.follow(None, rule=rule, until=9, **flags), rows)[1].verdict

    first, second = {"time": 1, "port": "start"}, {"time": 2.5, "port": "done"}
    for value, text in [(3, "3"), ("ok", '"ok"'), (True, "true"), (0.5, "0.5"), ((3, 1), "(3, 1)")]:
        rule = f"after start, done({text}) within 2 s"
        assert verdict(rule, first, {**second, "value": value}) == "holds"
    assert verdict("after start, done(3) within 2 s", first, {**second, "value": 4}) == "fails"
    assert verdict(RULE, first, {**second, "clock": "b"}, offset={"b": (0, 1)}) == "depends"
    assert verdict(RULE, first, {**second, "source": "b"}, offset={"b": (0, 1)}) == "depends"
    assert verdict(RULE, first, {**second, "uncertainty": 1}) == "depends"


def test_a_study_gives_the_claims_and_the_uncertainty():
    study = pathlib.Path("study.toml")
    text = 'model = "light.devs"\nuncertainty = "1 s"\nuntil = 20\nnever = ["Light is white"]\n'
    study.write_text(text)
    follower = ffdevs.follow(study)
    with pytest.raises(ffdevs.Error, match="is no datetime"):
        follower.push(datetime.datetime(2024, 1, 1), "button")
    assert [it.time for it in pushed(follower, [{"time": 5, "port": "button"}])[0]] == [(9, 11)]
    study.write_text(text + 'resolution = "1 s"\n')
    with pytest.raises(ffdevs.Error, match="`resolution`"):
        ffdevs.follow(study)


def test_a_limit_is_told_of_before_the_end():
    follower = ffdevs.follow("light.devs", never="Light is white", max_nodes=1, uncertainty=1)
    for time in range(2, 8):
        follower.push(time, "button")
    follower.advance(100)
    with pytest.warns(ffdevs.AnswerWarning, match="the limit `nodes`"):
        follower.violations()
    assert follower.finish().limit == "nodes"


def test_what_cannot_be_followed_is_refused_by_name():
    for name in ("time", "where", "drift", "method", "backend", "output", "each", "executor"):
        with pytest.raises(ffdevs.Error, match=f"`{name}` does not apply"):
            ffdevs.follow(None, rule=RULE, **{name: "x"})
    with pytest.raises(TypeError, match="did you mean 'lateness'"):
        ffdevs.follow(None, rule=RULE, latenes=1)
    with pytest.raises(ffdevs.Error, match="negative"):
        ffdevs.follow(None, rule=RULE, lateness=-1)
    with pytest.raises(ffdevs.Error, match="Python objects"):
        ffdevs.follow(object(), rule=RULE)
    for group_by, key in [(None, None), ("id", "a")]:
        follower = ffdevs.follow(None, rule=RULE, group_by=group_by)
        _, answer = pushed(follower, [{"time": 1, "port": "start", "key": key}])
        for path in ("a.html", "a.svg", "a.xml"):
            with pytest.raises(ffdevs.Error, match="rows that were followed"):
                answer.write(path)
        answer.write("a.json")
        assert "<img" not in answer._repr_html_()


def requests(last_delay):
    """Over 16,384 rows, and over 256 kB as a file."""
    rows = [{"time": 10**6 + n, "port": ("start", "done")[n % 2]} for n in range(20_000)]
    rows[-1]["time"] += last_delay
    return rows


@pytest.mark.parametrize(("delay", "verdict"), [(0, "holds"), (5, "fails")])
def test_a_long_table_has_the_answer_and_the_files_of_a_whole_one(delay, verdict):
    answer = ffdevs.check(None, requests(delay), rule=RULE)
    # A limit on nodes has the log read whole.
    whole = ffdevs.check(None, requests(delay), rule=RULE, max_nodes=10**9)
    assert (answer.verdict, answer.witness, str(answer)) == (verdict, whole.witness, str(whole))
    for name, it in [("streamed", answer), ("whole", whole)]:
        it.write(f"{name}.xml")
    assert pathlib.Path("streamed.xml").read_text() == pathlib.Path("whole.xml").read_text()
    window = {"view": "timeline", "from_": 10**6, "to": 10**6 + 9}
    assert answer.to_svg(**window) == whole.to_svg(**window)


def test_a_long_file_is_read_again_for_a_report_unless_it_has_changed():
    log = pathlib.Path("log.csv")
    log.write_text("time,port\n" + "".join(f"{it['time']},{it['port']}\n" for it in requests(0)))
    pathlib.Path("link.json").symlink_to(log)
    answer = ffdevs.check(None, log, rule=RULE)
    with pytest.raises(ffdevs.Error, match="it is an input"):
        answer.write("link.json")
    log.write_text("time,port\n1,start\n")
    assert answer.to_dict()["verdict"] == "holds"
    with pytest.raises(ffdevs.Error, match="has changed"):
        answer.to_html()
