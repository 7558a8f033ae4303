"""The examples of the manual's Python page."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.filterwarnings("error::surfcurv.MeshWarning")
def test_the_examples_run_in_order(tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLES:
        exec(example, names)
    assert names["torus"].point_data["H"] == pytest.approx(names["overlay"].data, abs=1e-3)
