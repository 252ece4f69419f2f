import csv
import json
import signal

import numpy as np

from breaking import assert_same, contents, finish, folder_of, has_passed, start, succeed, wait_until

STRIP = """format = 1
site = { x = [0, 60], y = [0, 1], mirror = ["x_min"] }
mesh = { accuracy = "2 %" }
drainage = { top = "drained", base = "sealed" }
load = [{ kind = "surcharge", pressure = "50 kPa", x = [0, 8] }]
time = { end = "1000 day", outputs = ["20 day"] }
output = { checkpoint_every = "0 s" }

[[layer]]
name = "clay"
bottom = 15
submerged_unit_weight = "7 kN/m3"
permeability = "2e-9 m/s"
material = { model = "elastic", young_modulus = "2 MPa", poisson_ratio = 0.3 }
"""


def model_in(folder, text=STRIP):
    (folder / "strip.toml").write_text(text)
    return folder / "strip.toml"


def test_the_summary_the_file_and_the_report_give_the_same_errors(program, tmp_path):
    summary = json.loads(succeed(program, "run", model_in(tmp_path), "--json").stdout)
    stored = contents(tmp_path / "strip.vtkhdf")
    accuracy = summary["accuracy"]
    assert 0 < accuracy["reached"] == stored["accuracy@reached"] <= 0.02
    assert [figure["error"] for figure in accuracy["figures"]] == list(stored["accuracy/error"])
    np.testing.assert_allclose(np.linalg.norm(stored["accuracy/parts"], axis=1), stored["accuracy/error"])
    assert stored["accuracy/value"][0] == summary["largest_settlement"]["value"]
    succeed(program, "report", tmp_path / "strip.vtkhdf", "-o", tmp_path / "report.html")
    assert f"± {1e3 * stored['accuracy/error'][0]:.2f} mm" in (tmp_path / "report.html").read_text()


def test_a_search_resumes_exactly_and_a_longer_run_has_no_estimate(program, tmp_path):
    model, whole, broken = model_in(tmp_path), tmp_path / "whole.vtkhdf", tmp_path / "broken.vtkhdf"
    succeed(program, "run", model, "-o", whole)
    with start(program, "run", model, "-o", broken) as process:
        wait_until(lambda: (folder_of(broken) / "search").exists() and has_passed(broken, 3)(), process)
        process.kill()
    with start(program, "resume", broken) as process:
        wait_until(has_passed(broken, 45), process)
        process.send_signal(signal.SIGTERM)
    succeed(program, "resume", broken)
    assert_same(broken, contents(whole))

    longer = json.loads(succeed(program, "resume", broken, "--end=2000 day", "--json").stdout)
    assert longer["accuracy"] is None and "not estimated" in longer["warnings"][-1]
    np.testing.assert_array_equal(contents(broken)["VTKHDF/Points"], contents(whole)["VTKHDF/Points"])


def test_a_search_that_runs_out_of_memory_says_what_it_reached(program, tmp_path):
    model_in(tmp_path, STRIP.replace("2 %", "0.1 %").replace('output = { checkpoint_every = "0 s" }', ""))
    (tmp_path / "study.toml").write_text(
        'format = 1\nmodel = "strip.toml"\naxis = [{ name = "only", alternative = [{ name = "one" }] }]\n'
    )
    outcome = finish(program, "study", tmp_path / "study.toml", "-o", tmp_path / "out", "--memory=70MB")
    assert outcome.returncode == 0, outcome.stderr
    (row,) = csv.DictReader((tmp_path / "out/summary.csv").read_text(encoding="utf-8-sig").splitlines())
    assert 0.001 < float(row["estimated_error (-)"]) < 0.1
    warnings = b"".join(contents(tmp_path / "out" / row["file"])["model/warnings"]).decode()
    assert "not the 0.1% asked for" in warnings and "memory" in warnings
