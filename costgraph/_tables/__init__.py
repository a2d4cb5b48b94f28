"""The one interpreter of tables, behind files, workbooks and data frames."""
