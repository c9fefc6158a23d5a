"""Pipe catalogues, prices, cost terms and discounting."""
