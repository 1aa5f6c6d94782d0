# docs/pipeline.md describes every key. Parameters have the library's names, not the papers'.

quick: false  # true: at most 20 replicates and 4 sample sizes a study
seed: 1

# Your own models, by their formulas. For example:
#   bent: {cdf: "G + l*G*(1 - G)", domains: {l: [-1, 1]}}
models: {}

# Your own data sets, each analysed as `compoundlife fit` would. For example:
#   pumps: {file: pumps.csv, models: [weibull, wp], at: [1000]}
datasets: {}

# Other papers whose tables of fits are to be audited. For example:
#   smith2020: {tables: {2: {printed: table2.tsv, data: times.csv}}}
papers: {}

# Papers of your own, each from a model. examples/lfrp.yaml is one.
manuscripts: {}

studies:
  gitifar2016:  # the paper's (lambda, beta, gamma) are (theta, a, b)
    replicates: 10000
    sizes: [10..100]
    samples_per_job: 130000
    truth: {a: 1, b: 1, theta: 1}
    start: {a: 1, b: 1, theta: 1}  # of the climb

  mahmoudi2014:
    replicates: 1000
    sizes: [30, 70, 100, 200]
    samples_per_job: 12000
    tolerance: 1.0e-5
    # Rows of [a, b, theta], as the paper's tables print them.
    geometric:
      [[0.3, 0.3, 0.2], [0.3, 0.3, 0.8], [0.3, 0.8, 0.8], [0.3, 2.0, 0.8],
       [0.8, 0.3, 0.2], [0.8, 0.8, 0.2], [0.8, 0.8, 0.8], [0.8, 2.0, 0.8],
       [2.0, 0.8, 0.2], [2.0, 0.8, 0.8], [2.0, 2.0, 0.2], [2.0, 2.0, 0.8]]
    poisson:
      [[0.3, 0.3, 0.2], [0.3, 0.3, 0.8], [0.3, 0.8, 0.8], [0.3, 2.0, 2.0],
       [0.8, 0.3, 0.2], [0.8, 0.8, 0.2], [0.8, 0.8, 0.8], [0.8, 2.0, 0.8],
       [2.0, 0.8, 0.2], [2.0, 0.8, 0.8], [2.0, 2.0, 0.2], [2.0, 2.0, 0.8]]
    poisson_by_size:  # replaces `poisson` at these sizes, unless {}; the fourth row differs at 70
      70:
        [[0.3, 0.3, 0.2], [0.3, 0.3, 0.8], [0.3, 0.8, 0.8], [0.3, 2.0, 0.2],
         [0.8, 0.3, 0.2], [0.8, 0.8, 0.2], [0.8, 0.8, 0.8], [0.8, 2.0, 0.8],
         [2.0, 0.8, 0.2], [2.0, 0.8, 0.8], [2.0, 2.0, 0.2], [2.0, 2.0, 0.8]]

  rahmouni2018:  # the paper's (p, theta) are (theta, rate)
    replicates: 1000
    sizes: [20, 50, 100]
    samples_per_job: 4500
    orders: [1, 2, 3]
    settings: [{theta: 0.5, rate: 0.5}, {theta: 0.7, rate: 1.5}, {theta: 0.3, rate: 2}]
    prior: {shape: 1, rate: 0.1}  # gamma, on the rate: weak, and not given in the paper

# The papers' legends are lost. These values were chosen to show every shape that the texts name.
# `until` is the end of the time axis.
curves:
  gitifar2016:  # values of the parameter that each panel's caption leaves free
    figure4:
      a: {until: 2.5, values: [0.1, 1, 2, 4]}  # theta
      b: {until: 2.5, values: [0.1, 1, 2, 4]}  # theta
      c: {until: 2.5, values: [0.25, 1, 2, 5]}  # b
      d: {until: 2.5, values: [0, 0.5, 1, 2]}  # a
    figure5:
      a: {until: 1.5, values: [0.1, 2, 4, 6]}  # theta
      b: {until: 2, values: [0.1, 2, 6, 10]}  # theta
      c: {until: 12, values: [0, 0.002, 0.01, 0.03]}  # b
      d: {until: 1.2, values: [0.05, 0.5, 1, 2]}  # a

  mahmoudi2014:
    figure1:
      until: 1.5
      curves:
        - {a: 0.5, b: 2, theta: 0.5}
        - {a: 0.3, b: 0, theta: 1}
        - {a: 0.45, b: 1, theta: 0.97}
        - {a: 0.05, b: 2, theta: 1.05}
        - {a: 0, b: 0.3, theta: 1.1}
    figure2:
      until: 2
      curves:
        - {a: 0.2, b: 1, theta: 0.3}
        - {a: 1, b: 0, theta: 0.7}
        - {a: 1, b: 0.5, theta: 0.6}
        - {a: 0, b: 0.2, theta: 0.97}
        - {a: 0.05, b: 1.5, theta: 0.9}
    figure3:
      until: 2.5
      curves:
        - {a: 0.2, b: 1, theta: 0.5}
        - {a: 1, b: 0, theta: 3}
        - {a: 1, b: 0.5, theta: 2}
        - {a: 0.05, b: 0.5, theta: 7}
        - {a: 0.1, b: 1.6, theta: 6}
    figure4:
      until: 2.5
      trials: 10
      curves:
        - {a: 0.2, b: 1, theta: 0.05}
        - {a: 1, b: 0, theta: 0.4}
        - {a: 1, b: 0.5, theta: 0.25}
        - {a: 0.05, b: 0.5, theta: 1.2}
        - {a: 0.1, b: 1.6, theta: 1}
    figure5:
      until: 2
      curves:
        - {a: 0.2, b: 1, theta: 0.3}
        - {a: 1, b: 0, theta: 0.85}
        - {a: 1, b: 0.5, theta: 0.8}
        - {a: 0, b: 0.1, theta: 0.999}
        - {a: 0.05, b: 1.5, theta: 0.98}

  rahmouni2018:
    figure1:
      until: 5
      curves: [{theta: 0.1, rate: 1}, {theta: 0.5, rate: 0.5}, {theta: 0.9, rate: 1}, {theta: 0.3, rate: 2}]
    figure2:
      until: 5
      curves: [{theta: 0.1, rate: 1}, {theta: 0.5, rate: 0.5}, {theta: 0.9, rate: 1}, {theta: 0.3, rate: 2}]

  barretosouza2013:
    figure1: {until: 2.5, values: [0.5, 1, 2, 10]}  # theta
