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
- id: code
  # The canvas cuts the value short, just where two codes differ.
  label: ${ 'Code (%d, %d; fixed)' % (code.n, code.k) if isinstance(code, dftcodes.Code) else 'Code (fixed)' }
  dtype: raw
  default: dftcodes.flowgraph_code(locals(), dftcodes.Code(32, 16))
- {id: extra, label: Extra Samples (fixed), dtype: int, default: '0', hide: "${ 'none' if extra else 'part' }"}
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}
- {id: payload_tag, label: Payload Tag (fixed), category: Tags, dtype: string, default: '', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: extra, domain: stream, dtype: complex, hide: '${ extra == 0 }'}

asserts:
- '${ isinstance(code, dftcodes.Code)  # Code must name a DFT Code block }'
- '${ (code.field == "complex") == (type == "complex")  # Type must match the field of the code }'
- '${ 0 <= extra <= code.k  # Extra Samples must be 0 to k }'
- '${ not payload_tag or payload_tag not in (length_tag, start_tag)  # Payload Tag needs a key of its own }'

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.encoder_${type.suffix}(${code}, extra=${extra},
    length_tag=${length_tag}, start_tag=${start_tag}, payload_tag=${payload_tag})

documentation: |-
  Turns each k samples into a word of n. A short word at the end of the stream or of a packet is padded with zeros.

  Code: the id of a DFT Code block. Left as it is, it takes the flowgraph's only one, or Code(32, 16) where there is none.

  Extra Samples: also gives this many syndrome samples of each word, for a decoder with the same setting. Two of them correct one more error.

  Length Tag: the key of a tag that starts a packet. Its value is rescaled.

  Start Tag: the key of a tag at which a new word must start.

  Payload Tag: a key such as payload_len, for a tag that holds each packet's length before padding. A decoder with the same key gives the packet back at that length.

file_format: 1
