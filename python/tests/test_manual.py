"""The manual's Python examples run as they are written."""

import re

import pytest
from conftest import ROOT


@pytest.mark.parametrize("page", ["python.md", "guides/devs-model.md"])
def test_the_examples_run(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert "assert" in "".join(blocks)
    for block in blocks:
        exec(compile(block, page, "exec"), {"__name__": "__main__"})
