# A 120 km water main from the coast, over a pass, to a mine. The terrain is made up, and every price is assumed.
# It shows boosters, break-pressure tanks, zones and surge protection, all decided together with the pipe.
version: 1
name: Long main (made-up terrain and assumed prices)
currency: USD
basis: prudent

route:
  profile: profile.csv
  zones:
    - {name: river, from: 51+500, to: 52+300, install_factor: 3, allowed: [steel]}
    - {name: rock, from: 76+000, to: 86+000, install_factor: 1.8}

duties:
  - {name: normal, flow: 650 m3/h, hours_per_year: 8400}
  - {name: catch-up, flow: 780 m3/h, hours_per_year: 0}

pump:
  efficiency: 78 %
  motor_efficiency: 95 %
  price: 900 USD/kW
  station_cost: 2500000 USD    # for each station, including the first
  max_head: 850 m              # for each station
  max_stations: 6
  site_spacing: 2 km           # or list where there is power and a road: sites: [28+000, 58+000]

break_tanks:
  cost: 250000 USD
  site_spacing: 2 km

economics:
  life: 25 year
  discount_rate: 8 %
  energy_price: 0.09 USD/kWh

materials:
  steel:
    grade: API 5L X60
    sizes: [14 in, 16 in, 18 in, 20 in]
    corrosion: 0.1 mm/year
    roughness_aged: 0.2 mm
    price: 1.8 USD/kg
    install: 260 USD/m
  HDPE:
    grade: PE100
    sizes: {from: 400 mm, to: 560 mm}
    price: 3.2 USD/kg
    install: 170 USD/m

limits:
  min_pressure: 5 m
  rating_margin: 5 %
  min_remaining_wall: 3 mm

design:
  step: 100 m
  change_cost: 25000 USD
  min_length: 1 km

alternatives:
  - name: One steel pipe throughout
    boosters: [32+000, 62+000, 76+000]
    break_tanks: [100+000]
    sections:
      - {material: steel, size: 18 in, wall: 0.5 in}
