"""Excel workbooks. Amounts, totals and present values are formulas, each stored with its calculated value."""
