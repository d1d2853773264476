"""The comparison with the papers."""

import pandas as pd
import pytest
from shell import ROOT, Project

import flexhouse
from flexhouse.studies.config import load_config
from flexhouse.validation import compare
from flexhouse.validation.claim import Claim
from flexhouse.validation.published import PAPERS

STUDIES = load_config(ROOT / "config/config.yaml", [], {}).studies
CLAIMS = [claim for paper in PAPERS for claim in paper.claims]


def short(name):
    study, year = STUDIES[name], 2015 if STUDIES[name].house == "delgado" else 2013
    return study.model_dump() | {"set": study.set | {"time.start": f"{year}-04-08", "time.end": f"{year}-04-09"}}


def test_the_default_studies_answer_every_claim_and_misses_have_a_cause():
    table = compare({name: flexhouse.sweep(short(name)) for name in {claim.study for claim in CLAIMS}})
    assert len(table) == len(CLAIMS) and set(table["figure"][table["flexhouse"] == "none"]) <= {
        "best case: low percentile"  # on two days a moving average can win
    }
    assert ((table["result"] == "missed") == (table["likely cause"] != "")).all()
    assert set(table["data"]) == {"the synthetic demo year"}


@pytest.mark.parametrize(
    ("published", "margin", "ours", "met", "deviation"),
    [(200, None, 209, True, "+4.5%"), (200, None, 189, False, "-5.5%"), ((-15, -13), 1, -11.5, False, "+1.5")],
)
def test_a_claim_is_met_within_its_margin(published, margin, ours, met, deviation):
    claim = Claim("study", "name", published, float, margin)
    assert (claim.is_met(ours), claim.deviation_text(ours)) == (met, deviation)


def test_the_validate_target_writes_a_page_and_a_table(tmp_path):
    Project(tmp_path, psimopoulos=short("psimopoulos")).run("validate")
    assert set(pd.read_csv(tmp_path / "results/validation.csv")["basis"]) == {"fitted", "predicted"}
    assert "## Psimopoulos et al. (2017)" in (tmp_path / "results/validation.md").read_text()


def test_the_manual_lists_every_claim():
    page = (ROOT / "docs/validation.md").read_text()
    assert all(f"| {claim.name} | {claim.published_text} |" in page for claim in CLAIMS)
