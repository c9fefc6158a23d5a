# The five tailings and backfill lines of a mine in La Libertad, Peru, each with its published design.
# Data: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011. Prices are in 2011 USD.
#
# This is a project: it lists studies, and gives one table for them all. Run a study alone for its
# ranking. The pipes that were bought for lines 1 to 3 are wider than the 0.152 m that the publication
# calculated with, and by its own Durand factors the solids would settle in them.
version: 1
name: La Libertad tailings and backfill (some levels and prices assumed)
currency: USD

budget:                        # for `pipeworth budget`; the published bill has no installation and no add-ons
  stock_length: 12 m
  unit_prices:
    JOINT-PE100: 88 USD        # the published coupling of 180 mm, assumed for the other sizes too

studies:
  - line-1.yaml
  - line-2.yaml
  - line-3.yaml
  - backfill.yaml
  - sump.yaml
