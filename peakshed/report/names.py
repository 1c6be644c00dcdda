"""The report's files, and the numbers of outlets at which it changes form."""

HTML, PDF, WORKBOOK = "report.html", "report.pdf", "report.xlsx"
PAGES, MAP_CLIPS = "report_pages", "maps.npz"

ONE_FILE_MOST = 50
