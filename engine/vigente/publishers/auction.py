"""The day-ahead auction's own results, which a settlement reads as its day-ahead prices."""

from vigente.ingest.layouts.external import Layout

LAYOUT = Layout(
    table_aliases={"zonal_prices": "day_ahead"},
    ignored_headers=("lowest_price_eur_mwh", "highest_price_eur_mwh", "market_area"),
)
