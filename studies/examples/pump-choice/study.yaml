# Pump and pipe chosen together, for a dewatering line. The ground, the pumps and every price are made up.
# Try the other methods of flow control: --set pump.control=throttle, or --set pump.control=hours.
version: 1
name: Pit dewatering, with three candidate pumps (made up)
currency: USD
basis: prudent

route:
  profile: [[0, 3820], [400, 3868], [1300, 3902], [2400, 3895]]
  inlet_level: 3822 m
  fittings:
    - {at: 0 m, type: check-valve}
    - {at: 0 m, type: gate-valve}
    - {at: 2400 m, type: exit}

duties:
  - {name: dry season, flow: 110 m3/h, hours_per_year: 5000}
  - {name: wet season, flow: 230 m3/h, hours_per_year: 2500, pumps: 2}

pump:
  control: speed                       # or throttle, or hours
  drive_efficiency: 97 %
  motor_efficiency: 95 %
  station_cost: 40000 USD
  standby: 1
  candidates:                          # each cost is for one pump with its motor
    - name: A
      cost: 26000 USD
      curve:
        - {flow: 0 m3/h, head: 122 m}
        - {flow: 60 m3/h, head: 118 m, efficiency: 58 %, npsh: 1.8 m}
        - {flow: 100 m3/h, head: 108 m, efficiency: 70 %, npsh: 2.6 m}
        - {flow: 130 m3/h, head: 96 m, efficiency: 71 %, npsh: 3.7 m}
        - {flow: 160 m3/h, head: 78 m, efficiency: 65 %, npsh: 5.4 m}
    - name: B
      cost: 33000 USD
      curve: pump-b.csv
    - name: C                          # two small pumps in series
      cost: 15000 USD
      series: 2
      trim: 95 %
      curve:
        - {flow: 0 m3/h, head: 80 m}
        - {flow: 120 m3/h, head: 66 m, efficiency: 74 %, npsh: 3.2 m}
        - {flow: 180 m3/h, head: 46 m, efficiency: 66 %, npsh: 6.5 m}
  suction: {bore: 200 mm, length: 6 m, k: 1.2}
  motor: {standard: IEC, margins: 10 %}

site: {max_temperature: 20 degC}       # the altitude comes from the profile

economics: {life: 12 year, discount_rate: 8 %, energy_price: 0.11 USD/kWh}

materials:
  HDPE:
    grade: PE100
    sizes: {from: 180 mm, to: 315 mm}
    price: 3.4 USD/kg
    install: 35 USD/m

design:
  step: 50 m
  change_cost: 800 USD
  min_length: 200 m

alternatives:
  - name: As first sketched
    pump: A
    sections:
      - {material: HDPE, size: 250 mm, designation: SDR 11}
