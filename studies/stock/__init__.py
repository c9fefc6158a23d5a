"""The pipes on offer: their specification, pressure rating and price, and the price books."""
