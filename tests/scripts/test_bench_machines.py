from scripts.bench import common
from scripts.bench.machines import record_machine


def test_a_part_that_is_run_elsewhere_leaves_the_others_their_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(common, "FOLDER", tmp_path)
    for part in ("fits", "samples", "scaling"):
        record_machine(part, "Old, 2 cores")
    record_machine("samples", "New, 8 cores")
    assert (tmp_path / "machine.md").read_bytes().decode().splitlines() == [
        "- `fits`, `scaling`: Old, 2 cores.",
        "- `samples`: New, 8 cores.",
    ]
