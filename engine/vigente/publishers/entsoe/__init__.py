"""ENTSO-E's day-ahead prices, imbalance prices and imbalance volumes, as XML documents and web exports."""

from vigente.ingest.layouts.external import Layout
from vigente.publishers.entsoe.documents import drop_superseded, read_document
from vigente.publishers.entsoe.web import explain_workbook, read_export

LAYOUT = Layout(
    read_sheet=read_export,
    read_xml=read_document,
    cross_check=drop_superseded,
    explain_unread=explain_workbook,
    download_names=(f"Day-ahead Prices_{'[0-9]' * 12}-*",),
)
