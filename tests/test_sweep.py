import pandas as pd
import pytest

import stopping
from stopping.cli import main
from stopping.compendium import SOURCES
from stopping.compendium.sweep import read_grid


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_sweep_gathers_each_run_and_survives_a_later_failure(tmp_path, capsys):
    grid, out = tmp_path / "grid.yaml", tmp_path / "out"
    sources = contents(SOURCES / "notebooks")
    grid.write_text("sample_cost: [0.3, 1]\nreplications: 2e2\nseed: 4\n")
    assert main(["sweep", str(grid), "--out", str(out)]) == 0

    table = pd.read_csv(out / "sweep.csv")
    assert (set(table.seed), set(table.price), set(table.stopping_version)) == (
        {4},
        {10},
        {stopping.__version__},
    )
    for cost in (0.3, 1):
        expected = stopping.compare(sample_cost=cost, replications=200, seed=4).table.resc.to_dict()
        assert table[table.sample_cost == cost].set_index("policy").resc.to_dict() == pytest.approx(expected)

    before = contents(out)
    grid.write_text("sample_cost: [0.4, 1.0e-12]\n")
    assert main(["sweep", str(grid), "--out", str(out)]) == 2
    assert "run-002" in capsys.readouterr().err.splitlines()[-1]
    assert contents(out) == before
    assert contents(SOURCES / "notebooks") == sources


def test_the_example_grid_is_valid():
    assert len(read_grid(SOURCES / "examples" / "sweep.yaml")) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sample_cots: [1]", "unknown parameter"),
        ("sample_cost: [1, 1/2]", "must be a number"),
        ("price: [10, 2]", "above cost"),
        ("seed: 1\nseed: 2", "twice"),
        ("seed: []", "one or more values"),
        ("seed: [1", "not valid YAML"),
        ("output_dir: elsewhere", "unknown parameter"),
        (f"seed: {list(range(40))}\ninitial: {list(range(2, 42))}", "limit is 1,000"),
    ],
)
def test_a_bad_grid_is_refused_before_any_run(tmp_path, text, cause):
    (tmp_path / "grid.yaml").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_grid(tmp_path / "grid.yaml")
