# Dust collection at a primary crusher, at 2,770 m altitude: the ducts, water feed, sump line and air main.
# Data: F. Sarmiento Bolaños, Universidad Católica de Santa María, 2020. Prices are in 2020 USD.
#
# This is a project: it lists studies, and gives one table and one budget for them all. Run a study alone for its
# ranking. The published plant has two such duct systems, and this is one.
version: 1
name: Crusher dust collection (hours, economics and some prices assumed)
currency: USD

studies:
  - ducts.yaml
  - water.yaml
  - sump.yaml
  - air.yaml

budget:                        # items with no published price, such as the collector, are listed as unpriced
  class: 4                     # assumed; the published budget, with every item quoted, is class 2
  add_ons:                     # as published
    - {name: indirects, rate: 35 %, of: installation}
    - {name: contingency, rate: 15 %, of: direct}
    - {name: engineering, rate: 4 %, of: direct}
