"""Each question gives what the command gives."""

import datetime
import inspect
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import threading
import xml.dom.minidom
from decimal import Decimal
from fractions import Fraction

import pytest

import ffdevs
from ffdevs._flags import Flags
from models import Processor, jobs

LIGHT = ("light.devs", "light.csv")
RULE = "after button, no button for 65 s"
WHITE = "Light is white"
# So many orders that no search ends.
ENDLESS = {"log": jobs(*range(100, 116)), "uncertainty": 99, "until": 999}


@pytest.mark.parametrize(
    ("ask", "line"),
    [
        (lambda: ffdevs.explore(*LIGHT, until=120), "explore light.devs light.csv --until 120"),
        (
            lambda: ffdevs.explore(*LIGHT, rule=RULE),
            f"explore light.devs light.csv --rule '{RULE}'",
        ),
        (lambda: ffdevs.explore(*LIGHT, by="outputs"), "explore light.devs light.csv --by outputs"),
        (lambda: ffdevs.explore(*LIGHT, max_nodes=3), "explore light.devs light.csv --max-nodes 3"),
        (
            lambda: ffdevs.check(*LIGHT, never=WHITE, each=True),
            f"check light.devs light.csv --never '{WHITE}' --each",
        ),
        (lambda: ffdevs.check(None, "light.csv", rule=RULE), f"check light.csv --rule '{RULE}'"),
        (lambda: ffdevs.check("relay.toml"), "check relay.toml"),
        (
            lambda: ffdevs.explore("lease.toml", drift={"b": "1000ppm"}),
            "explore lease.toml --drift b=1000ppm",
        ),
        (lambda: ffdevs.at(71.5, *LIGHT), "at 71.5 light.devs light.csv"),
        (lambda: ffdevs.timeline(*LIGHT), "timeline light.devs light.csv"),
        (lambda: ffdevs.explain(*LIGHT, until="2 min"), "explain light.devs light.csv --until 120"),
        (
            lambda: ffdevs.accuracy(*LIGHT, rule=RULE),
            f"accuracy light.devs light.csv --rule '{RULE}'",
        ),
        (lambda: ffdevs.simulate(*LIGHT), "simulate light.devs light.csv"),
        (lambda: ffdevs.compare(*LIGHT), "compare light.devs light.csv"),
        (lambda: ffdevs.clocks("lease.toml"), "clocks lease.toml"),
        (lambda: ffdevs.inspect("light.csv"), "inspect light.csv"),
        (lambda: ffdevs.lint("light.devs"), "lint light.devs"),
        (
            lambda: ffdevs.rt("light.devs", until=30, policy="edf"),
            "rt light.devs --until 30 --policy edf",
        ),
        (
            lambda: ffdevs.rt("light.devs", until=30, policy="precise"),
            "rt light.devs --until 30 --policy precise",
        ),
        (lambda: ffdevs.rt("offsets-tasks.csv"), "rt offsets-tasks.csv"),
        (
            lambda: ffdevs.rt(
                "inversion.devs",
                until=1,
                policy="fixed",
                preempt=True,
                locks="inherit",
                switch_cost="10us",
                worst="radio",
            ),
            "rt inversion.devs --until 1 --policy fixed --preempt --locks inherit"
            " --switch-cost 10us --worst radio",
        ),
        (
            lambda: ffdevs.explore(
                "processor.devs", "processor.csv", set={"service": datetime.timedelta(seconds=1.5)}
            ),
            "explore processor.devs processor.csv --set service=1.5s",
        ),
    ],
)
def test_json_and_status_are_the_commands(ask, line, command):
    done, answer = command(*shlex.split(line), "--json"), ask()
    assert (answer.to_json() + "\n", answer.status) == (done.stdout, done.returncode)
    assert bool(answer) == (done.returncode == 0)
    assert str(answer).splitlines()[0] == command(*shlex.split(line)).stdout.splitlines()[0]
    assert answer.to_pandas().shape[1] > 0 or answer.to_pandas().empty
    xml.dom.minidom.parseString(re.sub(r"(<img[^>]*)>", r"\1/>", answer._repr_html_()))


@pytest.mark.parametrize(
    "name",
    [
        "explore",
        "check",
        "accuracy",
        "at",
        "timeline",
        "explain",
        "simulate",
        "compare",
        "rt",
        "clocks",
    ],
)
def test_each_flag_is_a_keyword(name, command):
    flags = set(
        re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", command(name, "-h").stdout, re.MULTILINE)
    )
    keywords = {*Flags.__annotations__, *inspect.signature(getattr(ffdevs, name)).parameters}
    printing = {"help", "json", "list", "csv", "steps", "all", "format"}
    wall_clock = {"row-clock", "speed", "spend-costs", "queue", "record"}
    assert len(flags) > 30
    flags -= {"follow", "lateness", "wall-clock"}  # `ffdevs.follow` stands for these.
    assert flags - {it.rstrip("_").replace("_", "-") for it in keywords} <= printing | wall_clock


def test_the_trajectories_are_those_of_the_listing(command):
    flags = [
        "processor.devs",
        "processor.csv",
        "--uncertainty",
        "3",
        "--until",
        "30",
        "--start",
        "0",
    ]
    with open("processor.csv", "w") as log:
        log.write("time,port\n3,job\n4,job\n5,job\n")
    graph = ffdevs.explore(*flags[:2], uncertainty=3, until=30, start=0)
    listed = [it.to_json() for it in graph.trajectories()]
    assert listed == command("explore", *flags, "--list", "--json").stdout.splitlines()
    assert len(listed) == graph.count == graph.to_pandas()["trajectory"].max() > 16


def test_a_witness_replays_in_any_form(ready):
    answer = ffdevs.check(*LIGHT, rule=RULE, output="late.json")
    for witness in (answer, answer.witness, answer.to_json(), "late.json", ready / "late.json"):
        assert ffdevs.simulate(*LIGHT, witness=witness).witness == answer.witness


def test_no_time_goes_through_a_float(ready):
    (ready / "third.devs").write_text(
        "atomic Third {\nin job\nvar wait = 0 s\nstate idle { on job -> waiting { wait = elapsed / 3 } }\n"
        "state waiting { after wait -> idle }\n}"
    )
    late = Decimal("1000000000.000000001")
    run = ffdevs.simulate("third.devs", jobs(late), until=2 * late)
    assert list(run.to_pandas()["time_min"]) == [late, Fraction(late) * 4 / 3]


def test_several_claims_have_an_answer_each():
    answer = ffdevs.check(*LIGHT, rule=RULE, eventually=[WHITE, "Light is called"])
    assert [it.verdict for it in answer.claims] == ["depends", "holds", "holds"]
    assert answer.verdict == "depends"
    assert [it.to_json() for it in answer.claims] == answer.to_json().splitlines()
    assert ffdevs.check(*LIGHT, rule=RULE, fail_on="fails")


def test_keys_map_to_their_answers(ready, command):
    text = "time,request,port\n1,7,start\n1.5,7,done\n2,b c,start\n4,b c,done\nsoon,x,start\n"
    (ready / "logs").mkdir()
    (ready / "logs" / "a day.csv").write_text(text)
    flags = {"rule": "after start, done within 1 s", "group_by": "request"}
    with pytest.warns(ffdevs.AnswerWarning, match="1 could not be run"):
        table = ffdevs.check(None, "logs/a day.csv", **flags)
    assert {key: it.verdict for key, it in table.items()} == {
        "7": "holds",
        "b c": "fails",
        "x": "unknown",
    }
    assert (table[7].status, table["x"].status, table.status, table.verdict) == (0, 2, 2, "fails")
    assert (table["x"].error.line, table["b c"].to_dict()["key"]) == (6, {"request": "b c"})
    done = command(
        "check", "logs/a day.csv", "--rule", flags["rule"], "--group-by", "request", "--json"
    )
    assert table.to_json() + "\n" == done.stdout
    assert list(table.to_pandas()["request"]) == list(table)
    assert list(ffdevs.check(None, "logs", **flags)) == [("a day.csv", key) for key in table]
    assert ffdevs.explore(None, "logs/a day.csv", **flags)["7"].count == 1


def test_files_are_written_whole_and_never_over_an_input(ready):
    ffdevs.check(*LIGHT, rule=RULE, output=["a.html", "a.xml", "a.csv", "a.dot", "a.svg"])
    assert "<failure" in (ready / "a.xml").read_text()
    assert (ready / "a.csv").read_text().count("\n") == 2
    graph = ffdevs.explore(*LIGHT, until=120, save="run.ffd")
    assert str(ffdevs.show("run.ffd")) == str(graph)
    before = (ready / "light.csv").read_bytes()
    with pytest.raises(ffdevs.Error, match="is an input"):
        ffdevs.check(*LIGHT, rule=RULE, output="light.csv")
    assert (ready / "light.csv").read_bytes() == before
    assert not list(ready.glob("*.tmp"))


def test_a_notebook_shows_the_verdict_the_timeline_and_the_tree():
    page = ffdevs.check(*LIGHT, until=120, never=f'{WHITE} and "<b>" != ""')._repr_html_()
    assert "fails" in page
    assert "<b>" not in page
    assert re.findall('alt="(.*?)"', page) == ["The timeline", "The tree"]


def test_errors_name_the_file_and_the_line(ready):
    (ready / "bad.devs").write_text("atomic A {\n  state a { after 1 s -> b }\n}")
    (ready / "bad.csv").write_text("time,port\n1,button\nsoon,button\n")
    for arguments, place in [
        (("bad.devs",), ("bad.devs", 2)),
        (("light.devs", "bad.csv"), ("bad.csv", 3)),
        (("light.devs", [{"time": 1}, {"time": None}]), ("<table>", 2)),
        (("light.devs", "none.csv"), ("none.csv", None)),
    ]:
        with pytest.raises(ffdevs.Error) as caught:
            ffdevs.explore(*arguments, until=9)
        assert (caught.value.file, caught.value.line) == place
    with pytest.raises(TypeError, match="did you mean 'uncertainty'"):
        ffdevs.explore(*LIGHT, uncertanty=1)
    with pytest.raises(ffdevs.Error, match="`jobs=0`"):
        ffdevs.explore(*LIGHT, jobs=0)


def test_other_threads_run_and_progress_is_told_until_a_limit():
    told, beats, stop = [], [], threading.Event()

    def beat():
        while not stop.wait(0.01):
            beats.append(len(told))

    threading.Thread(target=beat).start()
    graph = ffdevs.explore("processor.devs", **ENDLESS, timeout=1.2, progress=told.append)
    stop.set()
    assert (graph.limit, graph.status) == ("timeout", 3)
    assert json.loads(graph.to_json())["complete"] is False
    assert told[0].nodes > 0
    assert 1 in beats


@pytest.mark.parametrize("backend", ["clone", "fork"])
@pytest.mark.parametrize("model", ["processor.devs", Processor()], ids=["devs", "python"])
def test_ctrl_c_stops_a_search(model, backend):
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ffdevs.explore(model, **ENDLESS, backend=backend, timeout=60)
    assert ffdevs.explore(model, jobs(1), backend=backend).count == 1


def test_no_simulator_and_no_table_library_is_imported():
    heavy = "{'xdevs', 'pypdevs', 'pandas', 'numpy', 'pyarrow', 'distributed'}"
    script = f"import sys, ffdevs; ffdevs.explore(*{LIGHT}); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_stub_has_what_the_native_module_has():
    subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "ffdevs._native", "--concise"], check=True
    )
