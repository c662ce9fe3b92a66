id: dftcodes_decoder
label: DFT Decoder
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
- id: code
  # The canvas cuts the value short, just where two codes differ.
  label: ${ 'Code (%d, %d; fixed)' % (code.n, code.k) if isinstance(code, dftcodes.Code) else 'Code (fixed)' }
  dtype: raw
  default: dftcodes.flowgraph_code(locals(), dftcodes.Code(32, 16))
- id: method
  label: Method
  dtype: enum
  options: [bayes, linear, pgz, pgz-ls, music, esprit, syndrome-repair, extended, generalized,
    generalized-extended, genie, exhaustive]
  option_labels: [Bayes, Linear, PGZ, Least-Squares PGZ, MUSIC, ESPRIT, Syndrome Repair, Extended,
    Generalized, Generalized-Extended, Genie, Exhaustive]
- id: noise_variance
  label: Noise Variance
  dtype: raw
  default: None
  hide: ${ 'part' if noise_variance is None else 'none' }
- id: impulse_variance
  label: Impulse Variance
  dtype: raw
  default: None
  hide: ${ 'all' if method not in ('bayes', 'exhaustive') else 'part' if impulse_variance is None else 'none' }
- id: impulse_rate
  label: Impulse Rate
  dtype: raw
  default: None
  hide: ${ 'all' if method not in ('bayes', 'exhaustive') else 'part' if impulse_rate is None else 'none' }
- id: count_rule
  label: Count Rule
  dtype: enum
  options: [threshold, singular-values]
  option_labels: [Eigenvalue Threshold, Singular Values]
  hide: ${ 'all' if method in ('bayes', 'linear', 'genie', 'exhaustive') else 'part' }
- id: false_alarm
  label: False Alarm (fixed)
  dtype: real
  default: '0.001'
  hide: ${ 'all' if method in ('bayes', 'linear', 'genie', 'exhaustive') or count_rule != 'threshold' else 'part' }
- id: erasure_method
  label: Erasure Method
  dtype: enum
  options: [regularized, least-squares, bert]
  option_labels: [Regularized, Least Squares, BERT]
  hide: ${ 'all' if method in ('bayes', 'genie', 'exhaustive') else 'part' }
- id: positions
  label: Positions (fixed)
  dtype: raw
  default: None
  hide: ${ 'all' if method in ('linear', 'genie') else 'part' }
- {id: extra, label: Extra Samples (fixed), dtype: int, default: '0', hide: "${ 'none' if extra else 'part' }"}
- {id: mask, label: Erasure Mask (fixed), dtype: bool, default: 'False', hide: part}
- {id: noise_scale, label: Noise Scale (fixed), dtype: bool, default: 'False', hide: part}
- id: diagnostics
  label: More Outputs
  dtype: enum
  options: ['0', '1', '2', '3', '4']
  option_labels: [None, Errors, 'Errors, Count', 'Errors, Count, Reliable', All]
  hide: part
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}
- {id: payload_tag, label: Payload Tag (fixed), category: Tags, dtype: string, default: '', hide: part}
- {id: erasure_tag, label: Erasure Tag (fixed), category: Tags, dtype: string, default: erasure, hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
- label: side
  domain: stream
  dtype: ${ 'complex' if extra else 'float' if noise_scale and not mask else 'byte' }
  hide: ${ not (extra or mask or noise_scale) }
- label: second
  domain: stream
  dtype: ${ 'float' if noise_scale and not (extra and mask) else 'byte' }
  hide: ${ bool(extra) + bool(mask) + bool(noise_scale) < 2 }
- {label: scale, domain: stream, dtype: float, hide: '${ not (extra and mask and noise_scale) }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: errors, domain: stream, dtype: '${ type }', hide: '${ int(diagnostics) < 1 }'}
- {label: count, domain: stream, dtype: int, hide: '${ int(diagnostics) < 2 }'}
- {label: reliable, domain: stream, dtype: byte, hide: '${ int(diagnostics) < 3 }'}
- {label: predicted, domain: stream, dtype: float, hide: '${ int(diagnostics) < 4 }'}

asserts:
- '${ isinstance(code, dftcodes.Code)  # Code must name a DFT Code block }'
- '${ (code.field == "complex") == (type == "complex")  # Type must match the field of the code }'
- '${ 0 <= extra <= code.k  # Extra Samples must be 0 to k }'
- '${ code.transform == "dft" or method in ("bayes", "linear", "music", "extended", "genie", "exhaustive")  # this method takes no DCT or DST code }'
- '${ code.transform == "dft" or erasure_method != "bert" or method in ("bayes", "genie", "exhaustive")  # BERT takes no DCT or DST code }'
- '${ code.evenly_spaced or method in ("bayes", "linear", "genie", "exhaustive")  # this method needs a BCH code }'
- '${ code.evenly_spaced or erasure_method != "bert" or method != "linear"  # BERT needs a BCH code }'
- '${ method != "esprit" or code.n - code.k + extra <= 129  # the syndrome is too long for ESPRIT }'
- '${ method != "genie" or mask  # the genie needs the true positions as its Erasure Mask }'
- '${ not noise_scale or method in ("bayes", "linear", "genie", "exhaustive")  # this method takes no Noise Scale }'
- '${ noise_variance is None or noise_variance >= 0 }'
- '${ impulse_variance is None or impulse_variance >= 0 }'
- '${ impulse_rate is None or 0 <= impulse_rate <= 1 }'
- '${ 0 < false_alarm < 1 }'
- '${ positions is None or set(positions) <= set(range(code.n))  # Positions must be 0 to n - 1 }'

templates:
  imports: from gnuradio import dftcodes
  make: |-
    dftcodes.decoder_${type.suffix}(${code}, '${method}', ${noise_variance}, ${impulse_variance}, ${impulse_rate},
    % if method not in ('bayes', 'linear', 'genie', 'exhaustive'):
        count_rule='${count_rule}', false_alarm=${false_alarm},
    % endif
    % if method not in ('bayes', 'genie', 'exhaustive'):
        erasure_method='${erasure_method}',
    % endif
        positions=${positions}, extra=${extra}, mask=${mask}, noise_scale=${noise_scale},
        length_tag=${length_tag}, start_tag=${start_tag}, payload_tag=${payload_tag}, erasure_tag=${erasure_tag})
  callbacks:
  - set_noise_variance(${noise_variance})
  - set_impulse_variance(${impulse_variance})
  - set_impulse_rate(${impulse_rate})

documentation: |-
  Turns each word of n samples into its k message samples, without the impulses. NaN and infinity are erasures.

  Code: the id of the encoder's DFT Code block. Left as it is, it takes the flowgraph's only one, or Code(32, 16) where there is none.

  Method: Bayes is the best. Linear repairs only erasures. Genie and Exhaustive are yardsticks. The rest are the papers' methods, which need a BCH code; MUSIC and Extended also take DCT and DST codes.

  Noise Variance, Impulse Variance, Impulse Rate: for each code sample. None is learnt from the stream.

  Count Rule, False Alarm: how the papers' methods count errors, and how often the threshold may find one in a clean word.

  Erasure Method: Least Squares and BERT are the papers' own, and amplify noise after a burst.

  Positions: a list of the only positions at which errors are looked for.

  Extra Samples: as in the encoder. They, the mask and the noise scale take the inputs after the first, in that order.

  Erasure Mask: takes a byte for each sample, which is not zero where it is lost.

  Noise Scale: takes a float for each sample, which multiplies its noise variance. Infinity, NaN and negative values are erasures.

  More Outputs: the errors found (n a word), their count and whether the word is reliable (one a word), and the predicted squared error of each repaired sample (n a word).

  Length Tag, Start Tag: as in the encoder. Erasure Tag: the key of a tag that erases as many samples as its value says.

  Payload Tag: the encoder's, to cut each packet to its length before padding. Only the first output is cut.

file_format: 1
