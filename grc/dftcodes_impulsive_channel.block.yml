id: dftcodes_impulsive_channel
label: Impulsive Channel
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [ff, cc]
  hide: part
- {id: noise_variance, label: Noise Variance, dtype: real, default: '0.001'}
- {id: impulse_variance, label: Impulse Variance, dtype: real, default: '10'}
- id: shape
  label: Impulse Size
  dtype: enum
  options: [gaussian, fixed]
  option_labels: [Gaussian, Fixed]
  hide: part
- id: timing
  label: Impulses Fall
  dtype: enum
  options: [random, counted]
  option_labels: [At Random, So Many a Word]
  hide: part
- id: impulse_rate
  label: Impulse Rate
  dtype: real
  default: '0.04'
  hide: ${ 'none' if timing == 'random' else 'all' }
- id: burst_length
  label: Burst Length
  dtype: int
  default: '1'
  hide: ${ 'none' if timing == 'random' else 'all' }
- id: errors_per_word
  label: Errors a Word (fixed)
  dtype: int
  default: '2'
  hide: ${ 'none' if timing == 'counted' else 'all' }
- id: word_length
  label: Word Length (fixed)
  dtype: int
  default: '64'
  hide: ${ 'none' if timing == 'counted' else 'all' }
- {id: erasure_rate, label: Erasure Rate, dtype: real, default: '0', hide: "${ 'none' if erasure_rate else 'part' }"}
- {id: seed, label: Seed (fixed), dtype: int, default: '0', hide: part}
- {id: marks, label: Marks Output (fixed), dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: marks, domain: stream, dtype: byte, hide: '${ not marks }'}

asserts:
- ${ noise_variance >= 0 }
- ${ impulse_variance >= 0 }
- ${ 0 <= impulse_rate <= 1 }
- ${ burst_length >= 1 }
- ${ 0 <= errors_per_word <= word_length and word_length >= 1 }
- ${ 0 <= erasure_rate <= 1 }

templates:
  imports: from gnuradio import dftcodes
  make: |-
    dftcodes.impulsive_channel_${type.suffix}(${noise_variance}, ${impulse_variance},
    % if timing == 'random':
        ${impulse_rate}, ${burst_length},
    % else:
        errors_per_word=${errors_per_word}, word_length=${word_length},
    % endif
        seed=${seed}, shape='${shape}', erasure_rate=${erasure_rate})
  callbacks:
  - set_noise_variance(${noise_variance})
  - set_impulse_variance(${impulse_variance})
  - set_impulse_rate(${impulse_rate if timing == 'random' else 0})
  - set_burst_length(${burst_length if timing == 'random' else 1})
  - set_erasure_rate(${erasure_rate})

documentation: |-
  Adds Gaussian noise, impulses and erasures.

  Noise Variance, Impulse Variance: for each sample. A complex one has half in each part.

  Impulse Size: Fixed gives one size, with a random sign or phase.

  Impulses Fall: At Random, on a share Impulse Rate of the samples, in bursts of Burst Length. Or exactly Errors a Word in each Word Length samples.

  Erasure Rate: the share of samples that become NaN.

  Seed: the same seed gives the same damage.

  Marks Output: gives 1 for an impulse, 2 for an erasure, and 0 otherwise.

file_format: 1
