id: dftcodes_multipath_channel
label: Multipath Channel
flags: [python]

parameters:
- id: profile
  label: Profile
  dtype: string
  default: urban
  options: [none, urban, hilly, hf-good, hf-poor, hf-disturbed]
- {id: sample_rate, label: Sample Rate, dtype: real, default: '240e3'}
- {id: doppler, label: Doppler (fixed), dtype: real, default: '0', hide: part}
- {id: seed, label: Seed (fixed), dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ profile in ('none', 'urban', 'hilly', 'hf-good', 'hf-poor', 'hf-disturbed') }
- ${ 0 < sample_rate <= 1e8 }
- ${ doppler == 0 or 1e-3 <= doppler <= sample_rate / 10 }

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.multipath_channel_cc(${profile}, ${sample_rate}, ${doppler}, ${seed})
  callbacks:
  - set_profile(${profile}, ${sample_rate})

documentation: |-
  Several paths that each fade on their own, with a mean gain of 1.

  Profile: urban and hilly follow COST 207. The three for shortwave have two equal paths, 0.5, 2 and 4 ms apart.

  Sample Rate: of the stream, in Hz. It turns the delays and the Doppler into samples.

  Doppler: in Hz. 0 is the profile's own: 40 for urban and hilly, and 0.1, 1 and 2 for shortwave.

  Seed: the same seed gives the same fading.

file_format: 1
