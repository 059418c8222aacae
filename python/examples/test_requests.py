"""Timing requirements as tests. `pytest` shows the verdict and the rows behind it if one fails."""

import pandas
import pytest

import ffdevs


@pytest.fixture
def log():
    return pandas.DataFrame(
        {
            "time": [1.0, 1.4, 2.0, 3.9],
            "port": ["start", "done", "start", "done"],
            "request": ["a", "a", "b", "b"],
        }
    )


def test_every_request_is_done_in_time(log):
    # An answer is true if the claim holds however the times fall, and the search was complete.
    assert ffdevs.check(
        None, log, rule="after start, done within 2 s", group_by="request", uncertainty="10 ms"
    )


def test_a_coarser_clock_could_not_tell(log):
    answers = ffdevs.check(
        None, log, rule="after start, done within 2 s", group_by="request", uncertainty="100 ms"
    )
    assert [key for key, answer in answers.items() if answer.verdict == "depends"] == ["b"]
