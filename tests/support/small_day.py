"""One day of one consumer in NORD, small enough to settle by hand, and ways to spoil it."""

from datetime import date
from zoneinfo import ZoneInfo

from vigente.model.calendar import DayRange, to_local

ROME = ZoneInfo("Europe/Rome")


def starts(day, minutes=60):
    day = date.fromisoformat(day)
    return [to_local(start, ROME).isoformat() for start in DayRange(day, day, ROME).periods(minutes)]


def tables(day="2016-10-30"):
    """Each hour the unit is 2 MWh short of its 10, the macrozone is short too, and up energy cost 80.

    Under the mixed scheme of 2016 that is -2 x 80 = -160, and -2 x (55 - 50) = -10 against the PUN.
    """
    hours = starts(day)
    return {
        "units": ["unit,brp,zone,kind,qualified", "UC,ALFA,NORD,consumption,false"],
        "positions": [
            "unit,start,minutes,programme_mwh,metered_mwh",
            *(f"UC,{at},60,-10,-12" for at in hours),
        ],
        "day_ahead": ["zone,start,minutes,price_eur_mwh", *(f"NORD,{at},60,50" for at in hours)],
        "pun": ["start,minutes,price_eur_mwh", *(f"{at},60,55" for at in hours)],
        "balancing": [
            "zone,start,minutes,direction,energy_mwh,price_eur_mwh",
            *(f"NORD,{at},60,up,5,80" for at in hours),
        ],
    }


def save(folder, contents):
    folder.mkdir(exist_ok=True)
    for name, lines in contents.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder
