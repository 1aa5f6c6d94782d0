# A user's own file, laid over config.yaml. It has every key of its last four sections.
quick: true
seed: 7
models:
  bent: {cdf: "G + l*G*(1 - G)", domains: {l: [-1, 1]}}
  akash: {sf: "(1 + t*x*(t*x + 2)/(t^2 + 2)) * exp(-t*x)"}
  rising: {cumhazard: "(r*x)^2", pdf: "2*r^2*x*exp(-(r*x)^2)"}
datasets:
  fleet:
    file: files/fleet.csv
    start_date: Installed
    end_date: Failed on
    as_of: 2024-06-30
    unit: weeks
    date_order: dmy
    modes: none
    covariates: {time: Temp, shape: Supplier}
    predict: [{Supplier: Borg, Temp: 60}]
  claims: {file: files/claims.csv, columns: {time: age, weights: share, cutoff: seen by}, ignore: [batch]}
  sites: {file: files/lives.csv, by: site, running: "1", columns: {event: running}}
  spacings: {file: files/complete.csv, method: mps, models: [akash]}
  short: files/pumps.csv
  pumps:
    file: files/pumps.csv
    columns: {time: Hours, event: Status, count: Qty}
    failed: failed
    decimal: comma
    encoding: utf-8
    models: [weibull, wp-parallel]
    fixed: {shape: 2}
    interval: wald
    level: 0.9
    at: [1000]
    quantiles: [0.01]
  lives: {file: files/lives.csv, columns: {censored: running, entry: since}}
  inspections: {file: files/inspections.xlsx, sheet: Inspections, columns: {lower: seen, upper: found}}
papers:
  other:
    title: Another paper
    tables:
      1: {printed: files/fits.tsv, data: files/pumps.csv}
      2: {printed: files/ours.csv, data: {file: files/pumps.csv}, models: {Ours: weibull}, columns: {Score: aic}, sheet: null}
manuscripts:
  mine:
    title: A bent Weibull distribution
    model: bent-weibull
    curves: [{shape: 2, scale: 1, l: 0.5}]
    until: 3
    simulation:
      truths: [{shape: 1.5, scale: 2, l: -0.5}]
      sizes: [20, 50]
      replicates: 100
      estimators: [ml]
      censored: 0.2
      censoring: type2
      peak: highest
      samples_per_job: 50
    applications:
      short: files/pumps.csv
      whole: {file: files/complete.csv, title: Claims, time_label: Months, rivals: [weibull, akash], estimators: [ml, mps]}
    nulls: [{l: 0}]
    bootstrap: 99
