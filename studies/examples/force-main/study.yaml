# A sewage force main, in US units. The ground, the flows and every price are made up: use your own.
version: 1
name: Force main
currency: USD
basis: prudent

fluid:
  temperature: 60 degF
  friction_model: hazen-williams

route:
  profile: profile.csv              # stations and inverts, in feet
  inlet_level: 404 ft               # the wet well's low level, as an elevation
  outlet_pressure: 2 psi
  fittings:
    - {at: 0+00 ft, type: check-valve}
    - {at: 0+00 ft, type: plug-valve}
    - {at: 42+00 ft, type: elbow-45, count: 2}
    - {at: 112+00 ft, type: exit}
  zones:
    - {name: highway crossing, from: 40+00 ft, to: 44+00 ft, allowed: [iron], install_factor: 3}

duties:
  - {name: one pump, flow: 1100 gpm, hours_per_year: 3500}    # total running hours; it cycles on and off
  - {name: peak, flow: 1700 gpm, hours_per_year: 0, pumps: 2}

pump:
  efficiency: 72 %
  motor_efficiency: 93 %
  price: 1500 USD/hp
  standby: 1
  motor: {standard: NEMA}

economics: {life: 40 year, discount_rate: 4 %, energy_price: 0.12 USD/kWh}

materials:
  PVC:
    grade: PVC C900
    designations: [DR 25, DR 18, DR 14]
    hazen_williams: 140
    hazen_williams_aged: 120        # slime grows in any pipe
    price: 2.1 USD/lb
    pipes:
      - {size: 8 in, install: 70 USD/ft}
      - {size: 10 in, install: 76 USD/ft}
      - {size: 12 in, install: 83 USD/ft}
      - {size: 14 in, install: 92 USD/ft}
      - {size: 16 in, install: 102 USD/ft}
  iron:
    grade: ductile iron C151
    hazen_williams: 140
    hazen_williams_aged: 120
    price: 1.9 USD/lb
    pipes:
      - {size: 8 in, install: 78 USD/ft}
      - {size: 10 in, install: 85 USD/ft}
      - {size: 12 in, install: 93 USD/ft}
      - {size: 14 in, install: 103 USD/ft}
      - {size: 16 in, install: 114 USD/ft}

limits:
  min_velocity: 2 ft/s              # scouring velocity; use the value that your authority requires
  max_velocity: 8 ft/s
  min_pressure: 2 psi
  rating_margin: 10 %

design:
  step: 100 ft
  change_cost: 3000 USD

alternatives:
  - name: Iron throughout
    sections: [{material: iron, size: 12 in}]

budget:
  class: 4
  stock_length: 20 ft
  waste: 2 %
  add_ons:
    - {name: engineering, rate: 10 %, of: direct}
    - {name: contingency, rate: 20 %, of: subtotal}

report: {units: us}
