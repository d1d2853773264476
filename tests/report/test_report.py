"""The report of a real run, in a browser, and the command that it shows."""

import json
import re
import shutil

import pandas as pd
import pytest
import xarray as xr
from browser import evaluate
from made import days, write_inputs
from shell import Project, command, quick_command

import flexhouse
from flexhouse.figures.study import Study
from flexhouse.report import rendered_chapter, write_page
from flexhouse.report.table import case_table
from flexhouse.results.datasets import write_netcdf

NAME = "<b>a b;c"
LABELS = ["</script><script>document.title='run'</script>", "=1+1 <img src=x>"]
RESULTS = "my results; $HOME"
DAYS = days("2013-04-05", "2013-04-07")
TEXTS = "const texts = (root, query) => [...root.querySelectorAll(query)].map((node) => node.textContent.trim());"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    sweep = {
        "pv.kwp": [9, 10, 2],
        "heating": [{"name": LABELS[0]}, {"name": LABELS[1], "heat_pump": {"compressor_kw": 0.1, "heater_kw": 0}}],
        "tank.u_w_m2k": [0.3, 0.4],
    }
    studies = {
        NAME: {"description": "<i>mine", "set": DAYS, "sweep": sweep},
        "gap": {"house": "pv_battery", "set": {"data.file": "in.csv"}, "timeseries": "none"},
    }
    project = Project(tmp_path_factory.mktemp("report"), **studies)
    project.config["results_dir"] = RESULTS
    write_inputs(
        project.folder / "in.csv", 48, spot_eur_mwh=[40, 50, float("nan")] + [60] * 45, load_kw=1, pv_kw_per_kwp=0
    )
    project.run()
    return project


@pytest.fixture(scope="module")
def study(project):
    return next((project.folder / RESULTS).glob("b_a_b_c-*"))


@pytest.fixture(scope="module")
def seen(project, tmp_path_factory):
    script = """
        const [first, second] = document.querySelectorAll("section");
        const order = () => texts(first, ".cases td:first-child").map(Number);
        const seen = {
            title: document.title, headings: texts(document, "h2"), ranked: order(),
            fetched: performance.getEntriesByType("resource").length,
            links: [...document.querySelectorAll("[src], [href]")].map((n) => n.src ?? n.getAttribute("href")),
            widths: [...first.querySelectorAll("img")].map((image) => image.naturalWidth),
            captions: texts(first, "figcaption"), varied: texts(first, ".varied td"),
            leader: texts(first, ".leader b"),
            extremes: texts(first, ".extremes tbody tr"), faulty: texts(first, ".faulty td:first-child").map(Number),
            warnings: [first, second].map((section) => texts(section, ".warning li").join(" ")),
            data: [first, second].map((section) => texts(section, "dd").join(" ")),
            opening: [texts(first, ".answer")[0], first.querySelector(".answer").nextElementSibling.tagName],
            overflow: document.documentElement.scrollWidth - innerWidth,
        };
        const pv = first.querySelectorAll(".cases th button")[1];
        pv.click(); seen.rising = texts(first, ".cases td:nth-child(2)");
        pv.click(); seen.falling = texts(first, ".cases td:nth-child(2)");
        first.querySelectorAll(".cases tbody tr")[order().indexOf(5)].cells[2].click();
        return {...seen, links: seen.links.map((link) => link.slice(0, 5)), command: texts(first, ".rerun")[0]};
    """
    return evaluate(project.folder / RESULTS / "report.html", TEXTS + script, tmp_path_factory.mktemp("browser"))


def test_the_page_stands_alone_and_shows_every_figure_with_its_caption(seen, study):
    assert seen["fetched"] == 0 and set(seen["links"]) == {"data:", "#stud"} and seen["overflow"] <= 0
    captions = json.loads((study / "figures/captions.json").read_text(encoding="utf-8"))
    assert len(seen["widths"]) == len(captions) >= 4 and min(seen["widths"]) > 800
    answer = json.loads((study / "figures/answer.json").read_text(encoding="utf-8"))
    ordered = [captions.pop(answer["figure"]), *captions.values()]
    assert all(shown.startswith(text) for shown, text in zip(seen["captions"], ordered, strict=True))
    assert seen["opening"] == [answer["text"], "FIGURE"]


def test_labels_stay_text(seen):
    assert seen["title"] == "flexhouse report" and seen["headings"] == [f"{NAME} synthetic", "gap"]
    assert any(cell.startswith("; ".join(LABELS)) for cell in seen["varied"])


def test_best_and_worst_meet_their_demand(seen, study):
    table = pd.read_csv(study / "summary.csv", index_col="case")
    sound = table[table.meets_demand == 1].cost_eur.sort_values()
    assert table.cost_eur.idxmin() not in sound and seen["ranked"][:6] == list(sound.index)
    for row, number in zip(seen["extremes"], sound.index[[0, -1]], strict=True):
        assert f"{number}: PV" in row and f"{sound[number]:.2f}".replace("-", "−") in row
    assert set(seen["faulty"]) == set(table.index) - set(sound.index) and seen["leader"] == ["PV"]


def test_data_and_warnings_are_named(seen):
    assert (
        "synthetic" in seen["warnings"][0] and "6 of 12" in seen["warnings"][0] and "Unmet heat" in seen["warnings"][0]
    )
    assert "filled" in seen["warnings"][1].lower() and "synthetic" not in seen["warnings"][1] + seen["data"][1]
    assert "synthetic demo year" in seen["data"][0] and "in.csv SHA-256" in seen["data"][1]


def test_the_table_sorts_numbers_as_numbers(seen):
    assert seen["rising"] == seen["falling"][::-1] == ["2"] * 4 + ["9"] * 4 + ["10"] * 4


def test_the_command_shown_reruns_the_clicked_case(seen, project, study):
    done = command("bash", "-c", seen["command"] + " --week 2013-04-06", cwd=project.folder)
    assert done.returncode == 0 and "study holds" not in done.stderr, done.stderr
    run = xr.load_dataset(study / "cases/5/run.nc")
    assert run.cost_eur == xr.load_dataset(study / "summary.nc").cost_eur.values.ravel()[5] and run.grid_kw.size == 72
    assert {path.name for path in study.glob("cases/5/*.p*")} == {"week.png", "week.pdf", "period.png", "period.pdf"}


def test_a_rerun_says_when_the_input_has_changed(project, tmp_path):
    write_inputs(tmp_path / "in.csv", 48, spot_eur_mwh=500, load_kw=1, pv_kw_per_kwp=0)
    done = quick_command("flexhouse", "rerun", project.folder / RESULTS / "gap", 0, "-o", "out", cwd=tmp_path)
    assert "in.csv has changed" in done.stderr and "The study holds" in done.stderr
    assert (tmp_path / "out/run.nc").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["gap", 1], "has no case 1"),
        (["logs", 0], "not a study's summary"),
        (["gap", 0, "--week", "1999-01-01"], "from"),
    ],
)
def test_a_bad_rerun_is_refused_and_writes_nothing(project, words, message):
    done = quick_command("flexhouse", "rerun", f"{RESULTS}/{words[0]}", *words[1:], cwd=project.folder)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr
    assert not (project.folder / RESULTS / "gap/cases").exists()


def test_snakemakes_own_report_has_the_figures_and_the_page(project):
    project.run("--report", "packed.zip")
    shutil.unpack_archive(project.folder / "packed.zip", project.folder / "unpacked")
    names = {path.name for path in (project.folder / "unpacked").rglob("*")}
    assert {"effects.png", "summary.csv", "report.html"} <= names


def report_of(summary, folder):
    write_netcdf(summary, folder / "summary.nc")
    (folder / "figures").mkdir()
    (folder / "figures/captions.json").write_text("{}")
    write_page([rendered_chapter(folder)], folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def test_a_long_table_keeps_both_ends_and_counts_fallbacks_and_failures(tmp_path):
    summary = flexhouse.sweep(
        {"house": "pv_battery", "set": DAYS, "sweep": {"pv.kwp": list(range(1200))}, "optimum": False}
    )
    summary["mpc_fallbacks"][:3] = 2
    summary["cost_eur"][7], summary["error"][7] = float("nan"), "It <broke>."
    page = report_of(summary, tmp_path)
    rows = [int(number) for number in re.findall(r'<tr tabindex[^>]*><td data-key="(\d+)"', page)]
    assert len(rows) == 1000 and rows[0] == summary.cost_eur.argmin("pv_kwp") and rows[-2:] == [0, 7]
    assert "Only 1,000 of the 1,200" in page and "fell back to rules: 3 of 1,200" in page
    assert "Case 7 (PV 7 kWp) failed: It &lt;broke&gt;." in page


def test_a_study_whose_every_case_failed_still_has_its_chapter(tmp_path):
    summary = flexhouse.sweep({"house": "pv_battery", "set": DAYS, "sweep": {"pv.kwp": [1, 2]}})
    summary = summary.map(lambda v: v.copy(data=v.values * float("nan")) if v.dtype.kind == "f" else v, keep_attrs=True)
    summary["error"][:] = "It broke."
    page = report_of(summary, tmp_path)
    assert "Cases that failed: 2 of 2" in page and "none is best" in page


def test_the_table_has_columns_only_for_the_parts_that_a_study_has():
    def columns(keys):
        summary = flexhouse.sweep({"house": "pv_battery", "set": DAYS | keys, "sweep": {"pv.kwp": [5, 9]}})
        return {column.name for column in case_table(Study(summary, xr.Dataset())).columns}

    parts = {"ev_kwh", "clipped_kwh"}
    assert columns({"ev.capacity_kwh": 60, "pv.inverter_kw": 1}) >= parts
    assert not columns({}) & {*parts, "cooling_kwh", "mean_room_c", "heat_pump_size_kw", "unmet_ev_kwh"}
