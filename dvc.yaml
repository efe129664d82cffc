# Pipeline version 5. List studies in params.yaml; this file needs no edits, and `wearline upgrade` renews it.
# pipeline/wearline is the source in a checkout, and a link to the installed package elsewhere.
stages:
  # Makes that link again when it is missing, as in a fresh clone, or leads to a removed environment.
  link_code:
    cmd: wearline stage code
    outs:
      - data/processed/code_link/made: {cache: false}

  # Runs ahead of every study, so that no other stage sees a bad entry or an unsafe name.
  # It also writes a fingerprint of each stage's code, so that a change reruns only the stages that use it.
  check_params:
    cmd: wearline stage params
    deps: [params.yaml, pipeline/wearline, data/processed/code_link/made]
    outs:
      - data/processed/params: {cache: false}
      - data/processed/code: {cache: false}
      # So that the folders which later stages depend on come back if they are deleted.
      - models/fleets/.keep: {cache: false, persist: true}
      - models/life/.keep: {cache: false, persist: true}
      - models/wear/.keep: {cache: false, persist: true}
      - reports/fleets/.keep: {cache: false, persist: true}
      - reports/growth/.keep: {cache: false, persist: true}
      - reports/life/.keep: {cache: false, persist: true}
      - reports/systems/.keep: {cache: false, persist: true}
      - reports/wear/.keep: {cache: false, persist: true}

  fleets_ingest:
    foreach: ${fleets}
    do:
      cmd: wearline stage ingest fleets "${key}"
      params: ["fleets.${key}"]
      deps: ["${item.data}", "data/processed/params/fleets/${key}.json", data/processed/code/fleets.ingest]
      outs: ["data/processed/fleets/${key}"]

  fleets_index:
    foreach: ${fleets}
    do:
      cmd: wearline stage index fleets "${key}"
      deps:
        - data/processed/fleets/${key}/train
        - data/processed/fleets/${key}/rul_cap.json
        - data/processed/code/fleets.index
      outs:
        - models/fleets/${key}/index.json
        - models/fleets/${key}/index.npz
        - reports/fleets/${key}/index.parquet
        - reports/fleets/${key}/index_trial.json
      metrics: ["reports/fleets/${key}/index_metrics.json"]

  fleets_train:
    foreach: ${fleets}
    do:
      cmd: wearline stage train fleets "${key}"
      deps:
        - data/processed/fleets/${key}/train
        - models/fleets/${key}/index.json
        - models/fleets/${key}/index.npz
        - data/processed/code/fleets.train
      outs:
        - models/fleets/${key}/model.json
        - models/fleets/${key}/model.npz
        - models/fleets/${key}/validation.json
        - models/fleets/${key}/validation.npz
        - models/fleets/${key}/curve.json
        - models/fleets/${key}/curve.npz

  fleets_settings:
    foreach: ${fleets}
    do:
      cmd: wearline stage settings fleets "${key}"
      deps: ["data/processed/fleets/${key}/settings.json", data/processed/code/fleets.settings]
      outs: ["models/fleets/${key}/settings.json"]

  fleets_predict:
    foreach: ${fleets}
    do:
      cmd: wearline stage predict fleets "${key}"
      deps:
        - data/processed/fleets/${key}
        - models/fleets/${key}/model.json
        - models/fleets/${key}/model.npz
        - data/processed/code/fleets.predict
      outs: ["data/processed/forecasts/${key}", "reports/fleets/${key}/rul.csv"]

  fleets_evaluate:
    foreach: ${fleets}
    do:
      cmd: wearline stage evaluate fleets "${key}"
      deps:
        - data/processed/fleets/${key}
        - data/processed/forecasts/${key}
        - models/fleets/${key}
        - data/processed/code/fleets.evaluate
      outs:
        - reports/fleets/${key}/summary.json
        - reports/fleets/${key}/details.json
        - reports/fleets/${key}/alerts.json
      metrics: ["reports/fleets/${key}/metrics.json"]
      plots:
        - reports/fleets/${key}/accuracy_by_life.json: {x: fraction, y: rmse_raw}
        - reports/fleets/${key}/reliability.json: {x: time, y: value}

  wear_ingest:
    foreach: ${wear}
    do:
      cmd: wearline stage ingest wear "${key}"
      params: ["wear.${key}"]
      deps: ["${item.data}", "data/processed/params/wear/${key}.json", data/processed/code/wear.ingest]
      outs: ["data/processed/wear/${key}"]

  wear_fit:
    foreach: ${wear}
    do:
      cmd: wearline stage fit wear "${key}"
      deps: ["data/processed/wear/${key}", data/processed/code/wear.fit]
      outs: ["models/wear/${key}", "reports/wear/${key}/details.json", "reports/wear/${key}/rul.csv"]
      metrics: ["reports/wear/${key}/summary.json"]

  life_ingest:
    foreach: ${life}
    do:
      cmd: wearline stage ingest life "${key}"
      params: ["life.${key}"]
      deps: ["${item.data}", "data/processed/params/life/${key}.json", data/processed/code/life.ingest]
      outs: ["data/processed/life/${key}"]

  life_links:
    cmd: wearline stage links life
    deps: [data/processed/params/life, models/fleets, models/wear, data/processed/code/links]
    outs: [data/processed/links/life]

  life_fit:
    foreach: ${life}
    do:
      cmd: wearline stage fit life "${key}"
      deps: ["data/processed/life/${key}", "data/processed/links/life/${key}", data/processed/code/life.fit]
      outs: ["models/life/${key}", "reports/life/${key}/details.json"]
      metrics: ["reports/life/${key}/summary.json"]

  systems_ingest:
    foreach: ${systems}
    do:
      cmd: wearline stage ingest systems "${key}"
      params: ["systems.${key}"]
      deps: ["${item.data}", "data/processed/params/systems/${key}.json", data/processed/code/systems.ingest]
      outs: ["data/processed/systems/${key}"]

  systems_links:
    cmd: wearline stage links systems
    deps:
      - data/processed/params/systems
      - models/fleets
      - models/life
      - models/wear
      - reports/fleets
      - data/processed/code/links
    outs: [data/processed/links/systems]

  systems_fit:
    foreach: ${systems}
    do:
      cmd: wearline stage fit systems "${key}"
      deps: ["data/processed/systems/${key}", "data/processed/links/systems/${key}", data/processed/code/systems.fit]
      outs: ["models/systems/${key}", "reports/systems/${key}/details.json"]
      metrics: ["reports/systems/${key}/summary.json"]

  growth_ingest:
    foreach: ${growth}
    do:
      cmd: wearline stage ingest growth "${key}"
      params: ["growth.${key}"]
      deps: ["${item.data}", "data/processed/params/growth/${key}.json", data/processed/code/growth.ingest]
      outs: ["data/processed/growth/${key}"]

  growth_fit:
    foreach: ${growth}
    do:
      cmd: wearline stage fit growth "${key}"
      deps: ["data/processed/growth/${key}", data/processed/code/growth.fit]
      outs: ["models/growth/${key}", "reports/growth/${key}/details.json"]
      metrics: ["reports/growth/${key}/summary.json"]

  report:
    cmd: wearline stage report
    deps:
      - params.yaml
      - data/processed/params
      - reports/fleets
      - reports/growth
      - reports/life
      - reports/systems
      - reports/wear
      - data/processed/code/report
    outs: [reports/index.html]

artifacts:
  report: {path: reports/index.html, type: report}
  fleet-models: {path: models/fleets, type: model}
