id: dftcodes_encoder
label: DFT Encoder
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
- {id: code, label: Code, dtype: raw, default: 'dftcodes.Code(32, 16)'}
- {id: extra, label: Extra Samples, dtype: int, default: '0', hide: "${ 'none' if extra else 'part' }"}
- {id: length_tag, label: Length Tag, category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag, category: Tags, dtype: string, default: word_start, hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: extra, domain: stream, dtype: complex, hide: '${ extra == 0 }'}

asserts:
- '${ isinstance(code, dftcodes.Code)  # Code must name a DFT Code block }'
- '${ (code.field == "complex") == (type == "complex")  # Type must match the field of the code }'
- '${ 0 <= extra <= code.k  # Extra Samples must be 0 to k }'

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.encoder_${type.suffix}(${code}, extra=${extra},
    length_tag=${length_tag}, start_tag=${start_tag})

documentation: |-
  Turns each k samples into a word of n. A short word at the end of the stream or of a packet is padded with zeros.

  Code: the id of a DFT Code block.

  Extra Samples: also gives this many syndrome samples of each word, for a decoder with the same setting. Two of them correct one more error.

  Length Tag: the key of a tag that starts a packet. Its value is rescaled.

  Start Tag: the key of a tag at which a new word must start.

file_format: 1
