id: dftcodes_side_encoder
label: Wyner-Ziv Encoder
flags: [python]

parameters:
- id: coder
  label: Coder (fixed)
  dtype: raw
  default: dftcodes.flowgraph_code(locals(), dftcodes.SyndromeCoder(dftcodes.Code(10, 5), dftcodes.Quantizer(6, 0.125)))
- {id: packed, label: Packed Bits (fixed), dtype: bool, default: 'False', hide: part}
- {id: history, label: 'History (words, fixed)', dtype: int, default: '0', hide: "${ 'none' if history else 'part' }"}
- {id: linger, label: 'Linger (s, fixed)', dtype: real, default: '1', hide: "${ 'part' if history else 'all' }"}
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}
- {id: start_tag, label: Start Tag (fixed), category: Tags, dtype: string, default: word_start, hide: part}

inputs:
- {domain: stream, dtype: float}
- {id: requests, domain: message, optional: true, hide: '${ not history }'}

outputs:
- {domain: stream, dtype: "${ 'byte' if packed else 'float' }"}
- {id: answers, domain: message, optional: true, hide: '${ not history }'}

asserts:
- '${ isinstance(coder, (dftcodes.SyndromeCoder, dftcodes.ParityCoder))  # Coder must name a Wyner-Ziv Coder block }'
- ${ 0 <= history <= 2**19 }
- ${ 0 <= linger <= 3600 }

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.side_encoder_ff(${coder}, packed=${packed}, history=${history}, linger=${linger},
    length_tag=${length_tag}, start_tag=${start_tag})

documentation: |-
  Turns each word of the source into its quantized syndrome or parity. bits_sent() counts all that it sent.

  Coder: the id of a Wyner-Ziv Coder block. Left as it is, it takes the flowgraph's only one.

  Packed Bits: gives bytes in place of floats. Each word is padded to whole bytes.

  History: the words kept, to answer the decoder's requests. It must cover those on their way: 30000 does within one flowgraph.

  Linger: how long it waits for more requests once its input has ended.

  Length Tag, Start Tag: as in the DFT Encoder.

file_format: 1
