id: dftcodes_tandem_decoder
label: Tandem Decoder
flags: [python]

parameters:
- id: type
  label: Output Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [cf, cc]
  hide: part
- {id: code, label: Code (fixed), dtype: raw, default: 'dftcodes.flowgraph_code(locals(), dftcodes.TandemCode())'}
- id: method
  label: Method
  dtype: enum
  options: [joint, subband, temporal, pivoting, filterbank-syndrome]
  option_labels: [Joint, Subband, Temporal, Pivoting, Filterbank Syndrome]
- id: impulses
  label: Find Impulses
  dtype: enum
  options: [None, "'bayes'", "'music'", "'esprit'", "'pgz-ls'"]
  option_labels: ['No', Bayes, MUSIC, ESPRIT, Least-Squares PGZ]
- {id: noise_variance, label: Noise Variance (fixed), dtype: raw, default: None, hide: part}
- id: window
  label: Window
  dtype: enum
  options: [hann, rectangular]
  option_labels: [Hann, Rectangular]
  hide: &along_rows ${ 'part' if method in ('temporal', 'pivoting') else 'all' }
- {id: window_length, label: Window Length (fixed), dtype: int, default: '101', hide: *along_rows}
- {id: window_position, label: Window Position (fixed), dtype: raw, default: None, hide: *along_rows}
- {id: parity_bins, label: Parity Bins (fixed), dtype: raw, default: None, hide: *along_rows}
- {id: split, label: Split Bursts (fixed), dtype: bool, default: 'False', hide: *along_rows}
- {id: mask, label: Erasure Input (fixed), dtype: bool, default: 'False', hide: part}
- {id: flags, label: Reliable Output (fixed), dtype: bool, default: 'False', hide: part}
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}
- {id: payload_tag, label: Payload Tag (fixed), category: Tags, dtype: string, default: '', hide: part}

inputs:
- {domain: stream, dtype: complex}
- {label: erased, domain: stream, dtype: byte, hide: '${ not mask }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: reliable, domain: stream, dtype: byte, hide: '${ not flags }'}

asserts:
- '${ isinstance(code, dftcodes.TandemCode)  # Code must name a Tandem Code block }'
- ${ noise_variance is None or noise_variance >= 0 }
- ${ 3 <= window_length <= 1025 }
- ${ window_position is None or 0 <= window_position < window_length }
- ${ parity_bins is None or 0 < parity_bins < window_length }

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.tandem_decoder_${type.suffix}(${code}, ${noise_variance}, '${method}',
    impulses=${impulses}, window='${window}', window_length=${window_length},
    window_position=${window_position}, parity_bins=${parity_bins}, split=${split},
    length_tag=${length_tag}, start_tag=${start_tag}, payload_tag=${payload_tag})

documentation: |-
  Fills in lost samples, which arrive as NaN, and rebuilds the source. A stream comes out late by a fixed number of samples: code.delay with the Joint method. Tagged packets are not late: each comes out whole, without waiting for more input.

  Code: the id of a Tandem Code block. Left as it is, it takes the flowgraph's only one.

  Method: Joint is the best. Subband works down a column, Temporal along a row, and Pivoting does both. Filterbank Syndrome repairs a sample that is lost alone.

  Find Impulses: also looks for errors at unknown positions in each column.

  Noise Variance: of a received sample. With None it is learnt.

  Window, Window Length: the stretch of a row that a repair reads.

  Window Position: where the lost sample lies in the window. None is the middle.

  Parity Bins: how many DFT bins of the window are taken as zero. With None, the best number is chosen.

  Split Bursts: repairs each half of a burst from its own side.

  Erasure Input: a byte for each sample, not zero where it is lost.

  Reliable Output: a byte for each k samples, 0 near a loss that was beyond repair.

  Length Tag: the key of a tag that starts a packet. Its value is rescaled.

  Start Tag: the key of a tag at which a new column must start.

  Payload Tag: the encoder's, to cut each packet to its length before padding. Only the first output is cut.

file_format: 1
