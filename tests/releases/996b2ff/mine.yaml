# A user's own file, laid over config.yaml. It has every key of `datasets` and `papers`.
quick: true
seed: 7
datasets:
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
