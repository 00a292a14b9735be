"""The law of a day, and copies of its provisions."""

from datetime import date

import pytest

import vigente
from support.tolls import Tolls, rows
from vigente.compiler.timeline import build_timeline
from vigente.loader.acts import read_act
from vigente.loader.rulebooks import load_rulebook
from vigente.model.scenario import Scenario
from vigente.model.text import Document
from vigente.runtime.progress import no_progress
from vigente.workbench.state.amending import add_provision, copy_provision, new_act
from vigente.workbench.state.drafts import Drafts
from vigente.workbench.state.effect import QuickTotals
from vigente.workbench.state.figures import Figure
from vigente.workbench.state.law_view import build_law_view
from vigente.workbench.state.session import WorkbenchSession
from vigente.workbench.state.trial import Trial

LAYERS = """
act: layers
adopted: 2023-02-01
provisions:
  - {rule: toll, from: 2024-03-01, until: 2024-03-05, when: region = "north", value: distance * 2 EUR/km}
  - {rule: toll, from: 2024-03-02, subject_to: bridge_open, when: fleet = "BLUE", value: distance * 3 EUR/km}
  - {rule: toll, from: 2024-03-04, until: 2024-03-04, when: earlier > 15 EUR, value: 15 EUR}
  - {rule: toll, from: 2024-03-05, until: 2024-03-05, value: earlier + 1 EUR}
records:
  - {event: bridge_open, on: 2024-03-03}
"""


def law_of(rules):
    return build_timeline(load_rulebook(rules), Scenario())


def copy_of(law, day, rule, act):
    provision = next(p for p in build_law_view(law, day).rules[rule].provisions if p.act == act)
    text = new_act(law.rulebook, "copy", "A copy", copy_provision(law, provision, day))
    return read_act(Document("copy.yaml", text)).provisions[0]


def test_a_copy_of_any_provision_on_any_day_moves_nothing(tmp_path):
    tolls = Tolls(tmp_path)
    (tmp_path / "rules" / "acts" / "layers.yaml").write_text(LAYERS)
    tolls.trips("2024-02-29", "2024-03-06", A=10, B=10, C=10)
    law = law_of(tmp_path / "rules")
    actual = rows(vigente.run(tolls.data, rules=tmp_path / "rules"), "lines")
    copies = {
        copy_provision(law, provision, day)
        for day in (date(2024, 3, number) for number in range(1, 7))
        for provision in build_law_view(law, day).rules["toll"].provisions
    }
    assert len(copies) >= 10
    for copy in sorted(copies):
        (tmp_path / "draft.yaml").write_text(new_act(law.rulebook, "copy", "A copy", copy))
        assert rows(tolls.run(), "lines") == actual, copy


def test_a_copy_keeps_its_event_its_last_day_and_the_cases_of_others():
    law = law_of("it-imbalance")
    band = copy_of(law, date(2020, 1, 1), "standard_band", "800/2016")
    assert (band.formula, band.subject_to) == (["30%"], "sign_estimate_approved")
    exemption = copy_of(law, date(2022, 1, 1), "quarter_hour_period", "474/2020")
    assert (exemption.start, exemption.end) == (date(2020, 12, 18), date(2024, 12, 31))
    scheme = copy_of(law, date(2016, 8, 1), "scheme", "111/06")
    assert scheme.when == "(not renewable) and not (not qualified and not renewable)"


def test_the_manuals_amendment_costs_what_diff_says(demo_data, tmp_path):
    session = WorkbenchSession([demo_data], tmp_path, to="2025-03-27")
    session.scenario, law = "mixed-pricing", session.law_view("2016-08-01", None)
    copy = copy_provision(law_of("it-imbalance"), law.rules["standard_band"].provisions[0], law.day)
    draft = Drafts(session).new("A narrower band", copy.replace("15%", "10%"))
    sides = Trial(session, Document(draft.name, draft.text)).sides(no_progress)
    diff = vigente.diff(
        demo_data, to="2025-03-27", base="2016-08-01", rules_of="2016-08-01", with_=draft.text
    )
    assert QuickTotals().change(*sides, Figure()).amount == diff.change < 0


def test_a_copy_joins_a_draft_and_leaves_its_text_alone():
    draft = "act: a  # mine\nprovisions:\n    # first\n    - {rule: x, value: 1}\n"
    joined = add_provision(draft, "- rule: y\n")
    assert joined.replace("    - rule: y\n\n", "") == draft != joined


def test_a_provision_that_later_acts_displaced_cannot_be_copied():
    law = law_of("it-imbalance")
    [never] = (h.provision for h in build_law_view(law, None).history("standard_band") if h.never)
    with pytest.raises(vigente.VigenteError, match="does not apply on 2017-02-01"):
        copy_provision(law, never, date(2017, 2, 1))


def test_the_mixed_scheme_is_displaced_from_the_day_that_it_ended():
    law = build_law_view(law_of("it-imbalance"), date(2020, 1, 1))
    displaced = {p.act: words for p in law.rules["scheme"].provisions if (words := law.displacement(p))}
    assert list(displaced) == ["444/2016"]
    assert displaced["444/2016"].startswith("Displaced since 2017-09-01 by 419/2017")
    dates = [h.dates for h in law.history("scheme") if h.provision.formula == ["mixed"] and h.spans]
    assert dates == ["2016-08-01 to 2017-08-31"]


def test_provisions_that_cover_every_case_between_them_displace_one_below(tmp_path):
    Tolls(tmp_path)
    (tmp_path / "rules" / "acts" / "split.yaml").write_text(
        "act: split\nadopted: 2023-02-01\nprovisions:\n"
        "- {rule: toll, from: 2024-02-01, when: fast, value: 2 EUR}\n"
        "- {rule: toll, from: 2024-03-01, when: not fast, value: 3 EUR}\n"
    )
    law = build_law_view(law_of(tmp_path / "rules"), date(2024, 4, 1))
    assert law.history("toll")[0].dates == "2024-01-01 to 2024-02-29"
