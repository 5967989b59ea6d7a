"""Things to read: charts, HTML, the briefing, the workbook and terminal tables."""
