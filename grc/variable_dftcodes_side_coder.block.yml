id: variable_dftcodes_side_coder
label: Wyner-Ziv Coder
flags: [show_id, python]

parameters:
- id: scheme
  label: Scheme
  dtype: enum
  options: [syndrome, parity]
  option_labels: [Syndrome, Parity]
- {id: code, label: Code (fixed), dtype: raw, default: 'dftcodes.Code(10, 5, systematic=True)'}
- {id: bits, label: Bits (fixed), dtype: int, default: '6'}
- {id: step, label: Step (fixed), dtype: real, default: '0.125'}
- id: method
  label: Method
  dtype: enum
  options: [bayes, linear, pgz, pgz-ls, music, esprit, syndrome-repair, extended, generalized,
    generalized-extended, exhaustive]
  option_labels: [Bayes, Linear, PGZ, Least-Squares PGZ, MUSIC, ESPRIT, Syndrome Repair, Extended,
    Generalized, Generalized-Extended, Exhaustive]
- {id: noise_variance, label: Noise Variance (fixed), dtype: raw, default: None, hide: part}
- {id: impulse_variance, label: Impulse Variance (fixed), dtype: raw, default: None, hide: part}
- {id: impulse_rate, label: Impulse Rate (fixed), dtype: raw, default: None, hide: part}
- id: max_extra
  label: Max Extra (fixed)
  dtype: int
  default: '0'
  hide: ${ 'none' if scheme == 'syndrome' else 'all' }
- id: punctured
  label: Punctured (fixed)
  dtype: int_vector
  default: '[]'
  hide: ${ 'part' if scheme == 'parity' else 'all' }
- id: channel_noise
  label: Channel Noise (fixed)
  dtype: raw
  default: None
  hide: ${ 'none' if scheme == 'parity' else 'all' }

value: >-
  ${ (dftcodes.SyndromeCoder if scheme == 'syndrome' else dftcodes.ParityCoder)(
  code, dftcodes.Quantizer(bits, step), method, noise_variance, impulse_variance, impulse_rate,
  **(dict(max_extra=max_extra) if scheme == 'syndrome' else dict(punctured=punctured, channel_noise=channel_noise))) }

templates:
  imports: from gnuradio import dftcodes
  var_make: |-
    self.${id} = ${id} = dftcodes.${str(scheme).title()}Coder(${code}, dftcodes.Quantizer(${bits}, ${step}),
        '${method}', ${noise_variance}, ${impulse_variance}, ${impulse_rate},
    % if scheme == 'syndrome':
        max_extra=${max_extra})
    % else:
        punctured=${punctured}, channel_noise=${channel_noise})
    % endif

documentation: |-
  The settings that a Wyner-Ziv Encoder and Decoder share. They compress a source against side information that only the decoder has.

  Scheme: Syndrome sends n - k values for each n samples. Parity sends them for each k, and needs a systematic code.

  Code: the id of a real DFT Code block.

  Bits, Step: the quantizer of the values sent. Its range should span 4 of their deviations each way.

  Method: as in the DFT Decoder.

  Noise Variance, Impulse Variance, Impulse Rate: of the side information less the source. None is learnt.

  Max Extra: the most extra syndrome samples that the decoder asks for, for a doubtful word.

  Punctured: a list of the parity samples, from 0, that are not sent.

  Channel Noise: the variance of the noise on the parity's way, even 0. Impulses there are then repaired too. None says that it comes unharmed.

file_format: 1
