# Five maps of named studies; write {} for a kind that you do not use. docs/params.md lists every key.
# Replace the examples with your own studies, then run `wearline check` and `dvc repro`.

# Sensor histories -> each unit's remaining life
fleets:
  turbofan:
    data: data/examples/turbofan
    origin: simulated
    note: Made by `wearline simulate`, in the layout of NASA's PHM08 set. No engine was measured.
    train: train_simulated.txt.gz
    current: current_simulated.txt.gz   # the units in service
    truth: truth_simulated.txt          # their true remaining lives, to score against
    time_unit: cycles
    horizons: [10, 30, 50]
    rul_cap: 125                        # for scoring only
    risk: 0.05                          # the accepted chance of failing before replacement
    costs: {planned: 1, unplanned: 10}
    index: {target: exponential, curvature: 4, ridge: 0.001}
    seed: 0
  pumps:
    data: data/examples/repaired_pumps
    origin: simulated
    note: Twelve pumps that are repaired again and again. Made by data/examples/make_repaired_pumps.py.
    train: readings                     # a file of dated readings for each pump
    events: events.csv                  # the log of failures and overhauls
    attributes: machines.csv
    event_words: {inspection: ignore}
    time_unit: days
    trained_until: "2023-10-02"         # later rows get forecasts, and retrain nothing
    horizon_days: [30, 90]
    costs: {planned: 1, unplanned: 5}

# Teardowns or repeated measurements -> reliability against limits
wear:
  seals:
    data: data/examples/steam_seal_teardown.csv
    origin: constructed
    note: >-
      Steam-seal clearances of a marine turbo-generator. The readings are constructed to have the means
      and spreads that Wang et al. (2015) report.
    columns: {unit: sample, time: hours, value: gap, feature: clearance}
    time_unit: hours
    limits:                     # only the side that the mean moves toward counts, unless two_sided: true
      A: {lower: 0.3, upper: 0.45}
      B: {lower: 0.3, upper: 0.45}
      C: {lower: 1.6, upper: 2.3}
      D: {lower: 1.7, upper: 2.3}
    model: moments              # or auto, to compare all models that the data support
    times: [500, 1000, 1500]
    horizon: 5000               # the mean life is taken up to here

# Life tests, with or without a prior from the above -> Weibull life
life:
  seal_life:
    data: data/examples/seal_endurance_tests.csv
    origin: simulated
    note: Four invented endurance tests of the steam seal, stopped at 1,000 hours.
    time_unit: hours
    columns: {unit: seal}
    prior: {from: wear.seals}   # the teardown's wear curve, with its uncertainty
    times: [750, 1000]
    plan: {reliability: 0.8, time: 400, test_length: 1000}   # how many more tests would show this?
  turbopump:
    data: data/examples/turbopump_tests.csv
    note: The case study of Jiang, Xing, Wang and Wang, two phases of ten tests without a failure.
    time_unit: seconds
    shape: 1.5
    prior: {two_phase: {similar_scale: 3120, weight: 0.2, alpha: 0.1}}
    times: [300, 500, 1000]
    mcmc: true                  # also sample the posterior, as the paper does

# Failure modes and system tests -> mission reliability
systems:
  engine:
    data: data/examples/engine
    note: >-
      A liquid rocket engine, from the tables of Tan et al. (2021). Exponents that are illegible in our
      copy were restored from the paper's importance ranking.
    modes: engine_failure_modes.csv   # in series unless `structure` says otherwise
    tests: engine_tests.csv
    test_columns: {ignore: [test_type]}
    shapes: {early: 1.5, middle: 2.0, mid_late: 2.5, late: 3.0}   # Weibull shapes, earliest stage first
    mission_time: 300
    time_unit: seconds
    confidence: 0.7
    limit_confidence: 0.7             # of the table's upper limits
  turbo_generator:
    data: data/examples/turbo_generator
    origin: simulated
    note: The modes and system tests are invented; seal wear comes from the teardown study.
    modes: simulated_modes.csv        # one row for each kind of evidence
    tests: simulated_tests.csv
    linked: {seal_wear: wear.seals}   # its curve at the mission time, with its uncertainty
    structure:
      phases:
        run_up: [valve_sticks_at_start, blade_fracture]
        generation:
          - series: [seal_wear, blade_fracture, bearing_fatigue, winding_insulation]
          - parallel: [main_oil_pump, standby_oil_pump]
          - {k: 2, of: [speed_sensor_1, speed_sensor_2, speed_sensor_3]}
    shapes: {prototype: 1.5, qualification: 2.0}
    mission_time: 250
    time_unit: hours
    limit_confidence: 0.9
  # One machine as it stands today. Copy the files of data/examples/turbofan_later over those in
  # data/examples/turbofan and run again: engine 18's new readings make it the top risk, and nothing retrains.
  aircraft:
    data: data/examples/aircraft_modes_simulated.csv
    origin: simulated
    note: Will this aircraft reach its next check without an unplanned removal? Its other modes are invented.
    linked:                           # each engine's own forecast, from its last reading
      left_engine: {from: fleets.turbofan, unit: 18}
      right_engine: {from: fleets.turbofan, unit: 29}
    mission_time: 30
    time_unit: cycles

# Failure causes and a test plan -> reliability growth and its cost
growth:
  pump:
    data: data/examples/pump_growth
    origin: simulated
    note: An invented turbopump programme. Costs are in thousands, and the failure log is simulated.
    causes: large_pump_causes.csv
    mission_time: 200
    time_unit: seconds
    plan:
      - {tests: 30, duration: 60}     # short firings first
      - {tests: 70}
      - {tests: 100, stress: {vibration: 2, leak: 1.5}}   # overstress, by symptom or cause
    cost_per_test: 100
    goal: 0.98
    designs:
      one_large: {}
      four_small: {causes: small_pump_causes.csv, units: 4, cost_per_test: 45}
    allocation:
      budget: 20000
      categories:
        bearing_rig: {cost: 15, exposes: [bearing_overheat, leak], stress: 1.5}
        pump_stand: {cost: 60, exposes: [low_head, leak, vibration], stress: 2}
        engine: {cost: 100, stress: {vibration: 2, leak: 1.5}}
    failures: simulated_failures.csv  # observed so far, for Crow-AMSAA tracking
    end_time: 12000
