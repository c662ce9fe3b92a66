id: dftcodes_gauss_markov_source
label: Gauss-Markov Source
flags: [python]

parameters:
- {id: correlation, label: Correlation, dtype: real, default: '0.9'}
- {id: variance, label: Variance, dtype: real, default: '1'}
- {id: seed, label: Seed (fixed), dtype: int, default: '0', hide: part}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ -1 < correlation < 1 }
- ${ variance >= 0 }

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.gauss_markov_source_f(${correlation}, ${variance}, ${seed})
  callbacks:
  - set_correlation(${correlation})
  - set_variance(${variance})

documentation: |-
  Gaussian samples of this Variance, each with this Correlation to the one before. The same Seed gives the same samples, so give an Impulsive Channel another.

file_format: 1
