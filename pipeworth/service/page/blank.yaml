version: 1
name: New line
currency: USD

route: {}

duties:
  - {name: normal}

pump: {}

materials:
  steel:
    grade: API 5L B
    corrosion: 0.1 mm/year   # assumed
  HDPE:
    grade: PE100

limits:                      # assumed, conservative values
  max_velocity: 3 m/s
  min_pressure: 2 m
  rating_margin: 10 %
  min_remaining_wall: 2 mm
  surge: true

design:
  change_cost: 2000 USD      # assumed; without it, the design changes pipe for even the smallest saving
