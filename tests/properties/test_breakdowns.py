"""On generated worlds, a cell's parts are those that `run` bills."""

import random

import polars as pl

import vigente


def test_a_cell_is_split_as_the_run_bills_it(seed, world, result):
    bill = random.Random(seed).choice(pl.concat(result.frames("bills")).to_dicts())
    where = {"owner": bill.pop("owner"), "day": bill.pop("day")}
    cell = vigente.explain(world.data, where=where, rules=world.book, **world.options)
    assert cell.amount == bill.pop("total_eur")
    assert {sum(part.amount for part in split.parts) for split in cell.splits} == {cell.amount}
    billed = {name.removesuffix("_eur"): amount for name, amount in bill.items() if amount}
    assert {name: amount for name, amount in cell.split("fee").items() if amount} == billed
