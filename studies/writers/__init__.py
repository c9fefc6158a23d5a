"""The writers: they format results as reports, workbooks, tables and terminal text, and do no engineering."""
