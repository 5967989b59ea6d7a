"""The one reader of tables, however a spreadsheet saved them."""
