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
- {id: code, label: Code (fixed), dtype: raw, default: 'dftcodes.flowgraph_code(locals(), dftcodes.TandemCode())'}
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}
- {id: payload_tag, label: Payload Tag (fixed), category: Tags, dtype: string, default: '', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: complex}

asserts:
- '${ isinstance(code, dftcodes.TandemCode)  # Code must name a Tandem Code block }'
- '${ not payload_tag or payload_tag not in (length_tag, start_tag)  # Payload Tag needs a key of its own }'

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.tandem_encoder_${type.suffix}(${code}, length_tag=${length_tag}, start_tag=${start_tag}, payload_tag=${payload_tag})

documentation: |-
  Turns each k samples into a column of n complex ones. A finite stream ends with the filter's tail.

  Code: the id of a Tandem Code block. Left as it is, it takes the flowgraph's only one.

  Length Tag: the key of a tag that starts a packet. Its value is rescaled.

  Start Tag: the key of a tag at which a new column must start.

  Payload Tag: a key such as payload_len, for a tag that holds each packet's length before padding. A decoder with the same key gives the packet back at that length.

file_format: 1
