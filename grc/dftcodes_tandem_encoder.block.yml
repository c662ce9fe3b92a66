id: dftcodes_tandem_encoder
label: Tandem Encoder
flags: [python]

parameters:
- id: type
  label: Input Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [fc, cc]
  hide: part
- {id: code, label: Code, dtype: raw, default: dftcodes.TandemCode()}
- {id: length_tag, label: Length Tag, category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag, category: Tags, dtype: string, default: word_start, hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: complex}

asserts:
- '${ isinstance(code, dftcodes.TandemCode)  # Code must name a Tandem Code block }'

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.tandem_encoder_${type.suffix}(${code}, length_tag=${length_tag}, start_tag=${start_tag})

documentation: |-
  Turns each k samples into a column of n complex ones. A finite stream ends with the filter's tail.

  Code: the id of a Tandem Code block.

  Length Tag: the key of a tag that starts a packet. Its value is rescaled.

  Start Tag: the key of a tag at which a new column must start.

file_format: 1
