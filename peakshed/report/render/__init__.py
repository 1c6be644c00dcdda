"""The report as HTML, PDF and a workbook."""
