# Constructed data, each with a known answer.
wear:
  crack_rul:
    columns: {time: kilocycles}
    data: crack_rul.csv
    limits: {upper: 8}
    origin: constructed
  reset:
    data: reset.csv
    limits: {upper: 1.5}
    origin: constructed
    times: [1500, 2000]
  skewed_rates:
    data: skewed_rates.csv
    levels: [0.99, 0.9]
    limits: {upper: 2}
    origin: constructed
  stress_auto:
    data: stress_auto.csv
    limits: {upper: 0.4}
    origin: constructed
    stress: {column: celsius, law: arrhenius, use: 60}
