"""No work is repeated, and none that a change affects is kept."""

import shutil

from made import write_inputs
from shell import ROOT, Project, jobs_run, same_results, simulations


def study(file, **sweep):
    return {"set": file, "sweep": {"pv.kwp": [0, 3]} | sweep, "timeseries": "none", "optimum": False}


def test_only_what_changed_is_simulated(tmp_path):
    first, second = (write_inputs(tmp_path / name, load_kw=1.0, pv_kw_per_kwp=0.2) for name in ("a.csv", "b.csv"))
    project = Project(tmp_path, a=study(first), b=study(second))
    assert simulations(project.run(*project.summaries)) == 4
    assert "Nothing to be done" in project.run(*project.summaries)

    write_inputs(tmp_path / "a.csv", load_kw=1.0, pv_kw_per_kwp=0.2)  # touched, but the same
    project.comment = "# a comment\n"
    assert "Nothing to be done" in project.run(*project.summaries)

    project.config["studies"]["a"] = study(first, **{"pv.kwp": [0, 1, 3]})
    output = project.run(*project.summaries)
    assert simulations(output) == 1 and jobs_run(output) == {"simulate": 1, "gather": 1}
    assert project.summary("a").pv_kwh.values.round(6).tolist() == [0, 4.8, 14.4]

    write_inputs(tmp_path / "b.csv", load_kw=2.0, pv_kw_per_kwp=0.2)
    project.config["studies"]["a"]["set"] = first | {"investment.pv_eur_kwp": 1000}
    output = project.run(*project.summaries)
    assert simulations(output) == 2 and jobs_run(output) == {"simulate": 1, "gather": 2}
    assert project.summary("a").investment_eur.values.tolist() == [0, 1000, 3000]
    assert project.summary("b").load_kwh[0] > project.summary("a").load_kwh[0] + 23.9


def test_changed_code_reruns_what_it_affects_and_a_failed_case_costs_the_others_nothing(tmp_path):
    package = shutil.copytree(ROOT / "src/flexhouse", tmp_path / "src/flexhouse")
    edited = {"env": {"PYTHONPATH": str(tmp_path / "src")}}
    keys = write_inputs(tmp_path / "a.csv", load_kw=1.0, pv_kw_per_kwp=0.2)
    project = Project(tmp_path, a=study(keys, **{"control.kind": ["reference", "forecast_rules"]}))
    project.run(**edited)
    sound = project.summary("a")

    def append(file, text):
        (package / file).write_text((ROOT / "src/flexhouse" / file).read_text() + text)

    append("figures/page.py", "# a change\n")
    assert jobs_run(project.run("--dry-run", **edited)).keys() & {"simulate", "gather", "figures"} == {"figures"}
    append("case/doubts/idle/ev.py", "# a change\n")  # it words the warnings in the datasets
    assert jobs_run(project.run("--dry-run", **edited)).keys() & {"simulate", "gather"} == {"gather"}
    append("plant/tank.py", "# a change\n")
    assert simulations(project.run("--dry-run", **edited)) == 4
    append("plant/tank.py", "")

    append("control/forecast_rules.py", "_run = run\ndef run(s):\n    1 / s.case.pv.kwp\n    return _run(s)\n")
    code, output = project.attempt(**edited)
    assert code != 0 and simulations(output) == 2
    assert "pv.kwp=0, control.kind=forecast_rules failed: ZeroDivisionError" in output
    assert project.summary("a").cost_eur.isnull().values.tolist() == [[False, True], [False, False]]
    same_results(project.summary("a").sel(pv_kwp=3), sound.sel(pv_kwp=3))

    append("control/forecast_rules.py", "")
    assert simulations(project.run(*project.summaries, **edited)) == 0
    same_results(project.summary("a"), sound)
