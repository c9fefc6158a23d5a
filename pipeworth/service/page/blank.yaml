version: 1
name: New line
currency: USD
basis: prudent

route: {}

duties:
  - {name: normal}

pump: {}

materials:
  steel:
    grade: API 5L B
  HDPE:
    grade: PE100
