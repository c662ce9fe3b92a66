id: dftcodes_side_decoder
label: Wyner-Ziv Decoder
flags: [python]

parameters:
- id: coder
  label: Coder (fixed)
  dtype: raw
  default: dftcodes.flowgraph_code(locals(), dftcodes.SyndromeCoder(dftcodes.Code(10, 5), dftcodes.Quantizer(6, 0.125)))
- {id: packed, label: Packed Bits (fixed), dtype: bool, default: 'False', hide: part}
- {id: adaptive, label: Message Ports (fixed), dtype: bool, default: 'False', hide: part}
- {id: wait, label: 'Wait (s, fixed)', dtype: real, default: '0.1', hide: "${ 'none' if adaptive else 'all' }"}
- id: diagnostics
  label: More Outputs
  dtype: enum
  options: ['0', '1', '2', '3']
  option_labels: [None, Errors, 'Errors, Count', All]
  hide: part
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}
- {id: payload_tag, label: Payload Tag (fixed), category: Tags, dtype: string, default: '', hide: part}
- {id: index_tag, label: Index Tag (fixed), category: Tags, dtype: string, default: source_index, hide: part}

inputs:
- {label: side, domain: stream, dtype: float}
- {label: sent, domain: stream, dtype: "${ 'byte' if packed else 'float' }"}
- {id: answers, domain: message, optional: true, hide: '${ not adaptive }'}

outputs:
- {domain: stream, dtype: float}
- {label: errors, domain: stream, dtype: float, hide: '${ int(diagnostics) < 1 }'}
- {label: count, domain: stream, dtype: int, hide: '${ int(diagnostics) < 2 }'}
- {label: reliable, domain: stream, dtype: byte, hide: '${ int(diagnostics) < 3 }'}
- {id: requests, domain: message, optional: true, hide: '${ not adaptive }'}

asserts:
- '${ isinstance(coder, (dftcodes.SyndromeCoder, dftcodes.ParityCoder))  # Coder must name a Wyner-Ziv Coder block }'
- ${ 0 <= wait <= 3600 }

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.side_decoder_ff(${coder}, packed=${packed}, wait=${wait},
    length_tag=${length_tag}, start_tag=${start_tag}, payload_tag=${payload_tag}, index_tag=${index_tag})

documentation: |-
  Recovers the source from side information and what a Wyner-Ziv Encoder sent.

  Coder, Packed Bits: as in the encoder.

  Message Ports: for a coder with Max Extra. Connect requests and answers to the encoder's.

  Wait: a word whose requests got no answer in this time goes out as it is, flagged.

  More Outputs: the errors found in the side information, their count, and whether the word is reliable.

  Length Tag, Start Tag: the side information must carry the same as the source.

  Index Tag: on the side information, the number of the source's sample that it stands beside. It realigns side information that starts late or has gaps.

  Payload Tag: on the side information, the length to which a packet is cut. Give the Length Tag's key, and each packet keeps its own.

file_format: 1
