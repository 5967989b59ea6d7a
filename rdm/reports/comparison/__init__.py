"""Options side by side: on the Compare page, in the briefing and in the workbook."""
