"""The manual's snippets and commands run, and its generated parts are up to date."""

import re
import shlex
import tomllib

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml
from pages import FILE, code_blocks, save_files
from shell import ROOT, quick_command

import flexhouse
from flexhouse.case import flatten
from flexhouse.case.yaml_file import parse
from flexhouse.commands import manual
from flexhouse.inputs.demo import demo_year
from flexhouse.studies.config import Config

PAGES = [ROOT / "README.md", ROOT / "config/README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]
SHORT = {"time.start": "2013-01-07", "time.end": "2013-01-09"}


def blocks(language, pages=PAGES):
    found = ((page, code_blocks(page, language)) for page in pages)
    return [pytest.param(text, id=f"{page.stem}-{i}") for page, texts in found for i, text in enumerate(texts)]


def block(language, page):
    return blocks(language, [ROOT / page])[0].values[0]


def british_downloads(data, weather):
    """Made-up files for docs/own-house.md. Evenings are dear, and least so in the last year."""
    hours = pd.date_range("2022-01-01", "2024-12-31 23:00", freq="h", tz="UTC")
    clock = hours.tz_convert("Europe/London").hour
    swing = np.array([1.6, 1.0, 0.5])[hours.year - 2022]
    pence = 22 + swing * (16 * ((clock >= 16) & (clock < 20)) - 8 * (clock < 6))
    pd.DataFrame({"time": hours, "Price (p/kWh)": pence}).to_csv(data / "tariff.csv", index=False)
    year = hours[hours.year == 2023].tz_convert("Europe/London")
    watts = 250 + 200 * (year.hour >= 7) + 700 * ((year.hour >= 17) & (year.hour < 22))
    pd.DataFrame({"Start": year.strftime("%d/%m/%Y %H:%M"), "power": watts}).to_csv(data / "use.csv", index=False)
    weather.assign(time=weather.time + pd.Timedelta(minutes=120)).to_csv(data / "typical-year.csv", index=False)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A folder from `flexhouse init`, with the downloads that the pages name."""
    folder = tmp_path_factory.mktemp("docs")
    assert quick_command("flexhouse", "init", folder).returncode == 0
    hours = pd.date_range("2013-01-07", periods=24 * 7, freq="h", tz="Europe/Helsinki")
    prices = pd.DataFrame({"time": hours, "Price [EUR/MWh]": 40 + 20 * np.sin(hours.hour / 4)})
    prices.to_csv(folder / "data/prices.csv", index=False)
    meter = pd.DataFrame({"Start": hours.strftime("%d.%m.%Y %H:%M"), "power": 400.5 + 30 * hours.hour})
    meter.to_csv(folder / "data/meter.csv", index=False, sep=";", decimal=",")
    net_kwh = 0.4 - 1.5 * ((hours.hour > 9) & (hours.hour < 15))
    grid = {"time": hours, "Import (kWh)": net_kwh.clip(0), "Export (kWh)": (-net_kwh).clip(0)}
    pd.DataFrame(grid).to_csv(folder / "data/grid.csv", index=False)
    points = [pd.DataFrame({"Metering point": point} | grid) for point in (6430001, 6430002)]
    pd.concat(points).to_csv(folder / "data/points.csv", index=False)
    weather = pd.DataFrame({name: signal.values for name, signal in demo_year(2015, 0).items() if "spot" not in name})
    weather.insert(0, "time", pd.date_range("2015-01-01", periods=8760, freq="h", tz="Etc/GMT-2"))
    weather.to_csv(folder / "data/weather.csv", index=False)
    british_downloads(folder / "data", weather)
    for page in PAGES:
        save_files(page, folder)
    (folder / "plan.csv").write_text(block("csv", "docs/controllers.md"))
    # The default studies are the wheel test's to run; here a small one stands in for them.
    small = {"house": "pv_battery", "set": SHORT, "sweep": {"pv.kwp": {"start": 1, "stop": 20, "step": 1}}}
    small["optimum"] = False
    (folder / "config/config.yaml").write_text(yaml.safe_dump({"studies": {"sizing": small}}))
    return folder


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(schema := manual.schema())
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("text", blocks("yaml"))
def test_a_config_snippet_runs(text, project, validator, monkeypatch):
    monkeypatch.chdir(project)
    keys = parse(text, "the snippet")
    if "studies" not in keys:
        assert np.isfinite(flexhouse.simulate(flatten(keys) | SHORT).cost_eur)
        return
    validator.validate(keys)
    config = Config.model_validate(keys)
    for study in config.studies.values():
        result = flexhouse.sweep(study.model_dump() | {"set": flatten(config.set) | flatten(study.set) | SHORT})
        assert result.cost_eur.count() > 1 and (result.error == "").all()


@pytest.mark.parametrize("text", blocks("sh"))
def test_the_commands_run(text, project):
    for words in filter(None, (shlex.split(line, comments=True) for line in text.splitlines())):
        if words[0] == "make":  # this test runs under it
            done = quick_command(*words, "--dry-run", cwd=ROOT)
        elif words[0] == ".":
            done = quick_command("test", "-f", words[1], cwd=ROOT)
        else:  # `make test-slurm` runs the profiles for real
            done = quick_command(*words, *["--dry-run"] * ("--profile" in words), cwd=project)
        assert done.returncode == 0, done.stdout + done.stderr
    if "config/graz.yaml" in text:  # fetched from the server of conftest.py
        page = (project / "results/graz/report.html").read_text()
        assert "Energy-Charts.info" in page and "Weather data by Open-Meteo.com" in page and "CC BY 4.0" in page
        assert "best choice is" in page and "synthetic" not in page


def test_the_own_house_page_says_which_battery_and_how_sure_in_pounds(project):
    done = quick_command("snakemake", "--cores", 2, "--configfile", "my-house.yaml", cwd=project)
    assert done.returncode == 0, done.stderr
    cases, choices = (pd.read_csv(project / "results/battery" / name) for name in ("summary.csv", "choices.csv"))
    assert set(cases.years) == {2022, 2023, 2024} and (cases.period_years == 1).all()
    assert set(re.findall(r"`(\w+_gbp|wins_share)`", (ROOT / "docs/own-house.md").read_text())) <= set(choices)
    costs = cases.pivot(index="battery_capacity_kwh", columns="years", values="annual_cost_gbp")
    best = costs.mean(axis=1).idxmin()
    wins = (costs.idxmin() == best).sum()
    assert choices.battery_capacity_kwh[0] == best > 0 and 0 < wins < 3
    page = (project / "results/report.html").read_text()
    assert f"best choice is “battery {best} kWh”" in page and f"£{costs.loc[best].mean():,.0f} a year" in page
    assert f"cheapest in {wins} of 3" in page and "€" not in page


def test_the_python_snippets_run(project, monkeypatch, capsys):
    monkeypatch.chdir(project)
    (project / "first.yaml").write_text(block("yaml", "docs/sweeps.md"))
    done = quick_command(
        "snakemake", "results/insulation/timeseries.nc", "--cores", 2, "--configfile", "first.yaml", cwd=project
    )
    assert done.returncode == 0, done.stderr
    for snippet in blocks("python"):
        if not FILE.match(snippet.values[0]) and "stable_baselines3" not in snippet.values[0]:  # it needs PyTorch
            exec(snippet.values[0], {})
            assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    shipped = [ROOT / part for part, to in wheel["force-include"].items() if to == f"flexhouse/_template/{part}"]
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert any(target.resolve().is_relative_to(part) for part in shipped), f"the wheel lacks {path}"
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_generated_files_are_up_to_date():
    stale = [path for path, text in manual.generated().items() if (ROOT / path).read_text() != text]
    assert not stale, "run python -m flexhouse.commands.manual"


def test_the_schema_takes_the_configs_and_catches_typos(validator):
    for name in ("config.yaml", "real-data.yaml"):
        validator.validate(parse((ROOT / "config" / name).read_text(), name))
    for keys in ({"pv.kwpp": 3}, {"pv": {"kwpp": 3}}, {"pv.kwp": "big"}, {"control.kind": "best"}):
        assert not validator.is_valid({"studies": {"a": {"set": keys}}})
