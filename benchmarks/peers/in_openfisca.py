"""OpenFisca. Its shortest period is a day, so each line is one member of the population.

Its floats have 32 bits. The regime is chosen as OpenFisca does it, by dated formulas.
"""

import numpy as np
from frames import joined, rounded, write
from job import FEES, asked
from openfisca_core.entities import build_entity
from openfisca_core.parameters import ParameterNode
from openfisca_core.periods import DateUnit
from openfisca_core.simulations import SimulationBuilder
from openfisca_core.taxbenefitsystems import TaxBenefitSystem
from openfisca_core.variables import Variable

Line = build_entity(key="line", plural="lines", label="A unit in one period", is_person=True)
NUMBERS = [
    *("programme_mwh", "metered_mwh", "zonal_price_eur_mwh", "pun", "base_price"),
    *("imbalance_price_eur_mwh", "macrozonal_price_eur_mwh"),
]
TRUTHS = {"consumption": "kind", "positive": "sign", "negative": "sign"}
BANDED = ["band_mwh", "in_band_mwh", "excess_mwh", "excess_price_eur_mwh"]


def imbalance(line, day):
    return line("metered_mwh", day) - line("programme_mwh", day)


def single_price_2016(line, day):
    zonal, base = line("zonal_price_eur_mwh", day), line("base_price", day)
    return np.where(line("positive", day), np.fmin(zonal, base), np.fmax(zonal, base))


def single_price_2022(line, day):
    return line("imbalance_price_eur_mwh", day)


def band(line, day, parameters):
    return parameters(day).standard_band * np.abs(line("programme_mwh", day))


def in_band(line, day):
    return np.clip(line("imbalance_mwh", day), -line("band_mwh", day), line("band_mwh", day))


def excess(line, day):
    return line("imbalance_mwh", day) - line("in_band_mwh", day)


def excess_price(line, day):
    energy = line("imbalance_mwh", day)
    with_the_sign = (line("positive", day) & (energy > 0)) | (line("negative", day) & (energy < 0))
    return np.where(with_the_sign, line("single_price_eur_mwh", day), line("zonal_price_eur_mwh", day))


def imbalance_fee_2016(line, day):
    within = line("in_band_mwh", day) * line("single_price_eur_mwh", day)
    return rounded(within + line("excess_mwh", day) * line("excess_price_eur_mwh", day), 2)


def imbalance_fee_2022(line, day):
    return rounded(line("imbalance_mwh", day) * line("single_price_eur_mwh", day), 2)


def non_arbitrage_fee(line, day):
    gap = line("pun", day) - line("zonal_price_eur_mwh", day)
    return line("consumption", day) * rounded(line("imbalance_mwh", day) * gap, 2)


def macrozonal_fee(line, day):
    gap = line("zonal_price_eur_mwh", day) - line("macrozonal_price_eur_mwh", day)
    return rounded(line("imbalance_mwh", day) * gap, 2)


def total(line, day):
    return sum(line(fee, day) for fee in FEES[:-1])


FORMULAS = {
    "imbalance_mwh": {"formula": imbalance},
    "single_price_eur_mwh": {"formula": single_price_2016, "formula_2022_04_01": single_price_2022},
    "band_mwh": {"formula": band},
    "in_band_mwh": {"formula": in_band},
    "excess_mwh": {"formula": excess},
    "excess_price_eur_mwh": {"formula": excess_price},
    "imbalance_fee_eur": {"formula": imbalance_fee_2016, "formula_2022_04_01": imbalance_fee_2022},
    "non_arbitrage_fee_eur": {"formula": non_arbitrage_fee},
    "macrozonal_fee_eur": {"formula_2022_04_01": macrozonal_fee},
    "total_eur": {"formula": total},
}


def legislation(standard_band: float = 0.15) -> TaxBenefitSystem:
    system = TaxBenefitSystem([Line])
    system.parameters = ParameterNode("", data={"standard_band": {"values": {"2016-08-01": standard_band}}})
    for name in [*NUMBERS, *TRUTHS, *FORMULAS]:
        kind = bool if name in TRUTHS else float
        declared = {"value_type": kind, "entity": Line, "definition_period": DateUnit.DAY}
        system.add_variable(type(name, (Variable,), declared | FORMULAS.get(name, {})))
    return system


def inputs(lines) -> dict[str, np.ndarray]:
    numbers = {name: lines[name].to_numpy() for name in lines.columns.intersection(NUMBERS)}
    return numbers | {name: (lines[column] == name).to_numpy() for name, column in TRUTHS.items()}


def simulate(system: TaxBenefitSystem, given: dict[str, np.ndarray], day: str):
    simulation = SimulationBuilder().build_default_simulation(system, len(given["metered_mwh"]))
    for name, values in given.items():
        simulation.set_input(name, day, values)
    return simulation


if __name__ == "__main__":
    job = asked()
    lines, day = joined(job), "2016-08-01" if job.mixed else "2025-01-01"
    simulation = simulate(legislation(), inputs(lines), day)
    shown = ["imbalance_mwh", "single_price_eur_mwh", *(BANDED if job.mixed else [])]
    for name in [*FEES, *(shown if job.wants_lines else [])]:
        lines[name] = simulation.calculate(name, day)
    write(lines, job)
