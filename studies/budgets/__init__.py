"""The bill of quantities, the budget and the cash flow of a design."""
