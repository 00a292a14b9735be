import json
from decimal import Decimal

import pytest

from support.reading import ROME, TABLES, column, notices, one, read, reason, refusal, rows, statement

SUMMARY = """{title};;;;
Data Riferimento;Macrozona;Sbil aggregato zonale [MWh];Segno aggregato zonale;Prezzo base
26/10/2025 02:15:00;NORD;-1.200,5;-;100,125
26/10/2025 02:16:00;NORD;3;+;null
"""
STATEMENT = """Corrispettivi di sbilanciamento
Agosto 2016
CODICE RUC;DATA RIFERIMENTO CORRISPETTIVO;MO [MWh];PV [MWh];SBILANCIAMENTO FISICO [MWh];Corrispettivo [€];Nota
UC_A;01/08/2016 00:00;{0}10,5;{0}12;1,5;1.060,25;ok
UC_A;01/08/2016 01:00;{0}9;{0}8;-1;-40;
"""


def origin(path):
    (source,) = read([path], TABLES, ROME).sources
    return source.origin


def test_the_real_daily_prices(reference):
    path = reference / "data/terna/Prezzi_Giornalieri_Quarto_Orario_20250805.xlsx"
    found = rows(path, "published")
    row = one(found, macrozone="NORD", start="2025-08-05T06:45+02:00", minutes=15)
    assert (row["base_price"], row["incentive"]) == (Decimal("110.127"), Decimal("-0.887"))
    assert len(found) == 192
    assert all(row["imbalance_price"] == row["base_price"] + row["incentive"] for row in found)
    assert origin(path).provisional


def test_the_transcribed_figures(reference):
    row = rows(reference / "data/terna/published-2025-12-30.csv")[1]
    assert (row["aggregate_imbalance"], row["imbalance_price"]) == (Decimal("-6.855"), Decimal("188.87"))


def test_the_download_center_needs_a_mapping(reference):
    assert "needs a mapping" in reason(
        reference / "data/terna/Export-DownloadCenterFile-20250807-115243.xlsx"
    )


def test_a_monthly_summary_saved_as_csv(save):
    first, second = rows(save("any.csv", SUMMARY.format(title="Riepilogo Mensile Quarto Orario")))
    assert (first["start"], second["start"]) == ("2025-10-26T02:15+02:00", "2025-10-26T02:15+01:00")
    assert (first["aggregate_imbalance"], first["sign"]) == (Decimal("-1200.5"), "negative")
    assert (second["sign"], second["base_price"], second["minutes"]) == ("positive", None, 15)


def test_a_price_in_another_unit(save):
    assert refusal(save("any.csv", SUMMARY.replace("base", "base [€/kWh]"))).code == "wrong-unit"


@pytest.mark.parametrize(
    ("title", "name", "provisional"),
    [
        ("Riepilogo Mensile", "a.csv", False),
        ("Segno Preliminare", "a.csv", True),
        ("Prezzi Giornalieri", "final.csv", True),
        ("Quarto Orario", "daily.csv", True),
        ("Quarto Orario", "a.csv", False),
    ],
)
def test_the_edition_is_in_the_title_or_the_name(save, title, name, provisional):
    assert origin(save(name, SUMMARY.format(title=title))).provisional == provisional


@pytest.mark.parametrize(
    ("key", "edition"),
    [("daily_prices", "daily"), ("preliminary_macrozonal_imbalance", "preliminary"), ("prices", "no stated")],
)
def test_the_api_names_its_edition_in_the_key_of_its_list(tmp_path, key, edition):
    record = {"reference_date": "2025-04-03 05:00:00", "macrozone": "SUD", "zonal_aggregate_sign": "+"}
    path = tmp_path / "daily downloads/reply.json"
    path.parent.mkdir()
    path.write_text(json.dumps({key: [record]}))
    assert edition in origin(path).layout
    assert origin(path).provisional == (key != "prices")


def test_macrozonal_prices_need_a_mapping(save):
    reply = {"macrozonal_no_arbitrage_prices": [{"macrozone": "SUD", "zone": "SICI", "date": "2025-11-04"}]}
    assert "macrozonal prices, which need a mapping" in reason(save("reply.json", json.dumps(reply)))


def test_the_api(save):
    record = {
        "publication_date": "2025-04-04 17:00:00",
        "reference_date": "2025-04-03 05:00:00",
        "data_type": "Orario",
        "date_tz": "Europe/Rome",
        "macrozone": "SUD",
        "base_price_EURxMWh": "110.127",
    }
    (row,) = rows(
        save("reply.json", json.dumps({"result": {"status": "Completed"}, "daily_prices": [record]}))
    )
    assert (row["start"], row["minutes"], row["base_price"]) == (
        "2025-04-03T05:00+02:00",
        60,
        Decimal("110.127"),
    )
    assert refusal(save("reply.json", '{"error": "invalid_token"}')).code == "not-data"


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_statement_as_positions_takes_its_sign_from_the_imbalance(save, sign):
    path = save("2016.08.csv", STATEMENT.format(sign), "cp1252")
    assert column("metered", path, "positions") == [Decimal("-10.5"), -9]
    assert column("programme", path) == [-12, -8]
    assert notices(path) == ["statement-signs"]


def test_a_statement_that_does_not_add_up(save):
    assert refusal(save("s.csv", STATEMENT.format("-").replace(";-1;", ";1;"))).code == "statement-signs"


def test_a_statement_to_reconcile_keeps_unknown_columns(save):
    first = statement(save("s.csv", STATEMENT.format("-"), "cp1252")).lines.row(0, named=True)
    assert (first["row"], first["unit"], first["minutes"], first["nota"]) == (4, "UC_A", 60, "ok")
    assert (first["imbalance_mwh"], first["corrispettivo_eur"]) == (Decimal("1.5"), Decimal("1060.25"))


def test_our_own_lines_as_a_statement(save):
    text = "Unit;Start;Minutes;BRP;Scheme;Total (€);Penalty\n12;1970-01-01T01:00Z;15;34;single;-1,5;2,25"
    assert statement(save("s.csv", text)).lines.to_dicts() == [
        {"row": 2, "start": 60, "minutes": 15, "unit": "12", "brp": "34", "scheme": "single"}
        | {"total_eur": Decimal("-1.5"), "penalty": Decimal("2.25")}
    ]


def test_the_real_lines(reference):
    assert statement(reference / "data/real-day/expected/lines.csv").lines["total_eur"].sum() == Decimal(
        "9904.08"
    )
