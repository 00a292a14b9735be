"""GoRules ZEN: one compiled decision, evaluated for each line. It computes in decimals."""

import json

import pandas as pd
import zen
from frames import joined, write
from job import asked

IMBALANCE = {"imbalance_mwh": "metered_mwh - programme_mwh"}
SINGLE = {
    "single_price_eur_mwh": "imbalance_price_eur_mwh",
    "imbalance_fee_eur": "round($.imbalance_mwh * imbalance_price_eur_mwh, 2)",
    "macrozonal_fee_eur": "round($.imbalance_mwh * (zonal_price_eur_mwh - macrozonal_price_eur_mwh), 2)",
}
MIXED = {
    "single_price_eur_mwh": """base_price == null ? zonal_price_eur_mwh : (sign == 'positive'
        ? min([zonal_price_eur_mwh, base_price]) : max([zonal_price_eur_mwh, base_price]))""",
    "band_mwh": "0.15 * abs(programme_mwh)",
    "in_band_mwh": "max([-$.band_mwh, min([$.band_mwh, $.imbalance_mwh])])",
    "excess_mwh": "$.imbalance_mwh - $.in_band_mwh",
    "excess_price_eur_mwh": """(sign == 'positive' and $.imbalance_mwh > 0)
        or (sign == 'negative' and $.imbalance_mwh < 0) ? $.single_price_eur_mwh : zonal_price_eur_mwh""",
    "imbalance_fee_eur": """round($.in_band_mwh * $.single_price_eur_mwh
        + $.excess_mwh * $.excess_price_eur_mwh, 2)""",
    "macrozonal_fee_eur": "0",
}
TOTAL = {
    "non_arbitrage_fee_eur": """kind == 'consumption'
        ? round($.imbalance_mwh * (pun - zonal_price_eur_mwh), 2) : 0""",
    "total_eur": "$.imbalance_fee_eur + $.non_arbitrage_fee_eur + $.macrozonal_fee_eur",
}


def graph(formulas: dict[str, str]) -> str:
    expressions = [{"id": key, "key": key, "value": " ".join(text.split())} for key, text in formulas.items()]
    nodes = [
        {"id": "in", "name": "line", "type": "inputNode"},
        {"id": "fees", "name": "fees", "type": "expressionNode", "content": {"expressions": expressions}},
        {"id": "out", "name": "result", "type": "outputNode"},
    ]
    edges = [{"id": a, "sourceId": a, "targetId": b} for a, b in (("in", "fees"), ("fees", "out"))]
    return json.dumps({"nodes": nodes, "edges": edges})


if __name__ == "__main__":
    job = asked()
    lines = joined(job)
    decision = zen.ZenEngine().create_decision(graph(IMBALANCE | (MIXED if job.mixed else SINGLE) | TOTAL))
    requests = lines.drop(columns=["unit", "start", "brp", "zone"]).to_json(orient="records", lines=True)
    results = [decision.evaluate(request)["result"] for request in requests.splitlines()]
    write(lines.join(pd.DataFrame(results, dtype=float)), job)
