id: dftcodes_modulator
label: Value Modulator
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [fc, cc]
  hide: part
- {id: symbol_rate, label: Symbol Rate (fixed), dtype: real, default: '60e3'}
- {id: radio_rate, label: Radio Rate (fixed), dtype: real, default: '240e3'}
- {id: offset, label: Offset (Hz), dtype: real, default: '0'}
- {id: padding, label: 'Padding (s, fixed)', dtype: real, default: '0', hide: part}
- {id: word_length, label: Word Length (fixed), dtype: int, default: '0', hide: part}
- {id: length_tag, label: Length Tag (fixed), category: Tags, dtype: string, default: packet_len, hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 0 <= padding <= 10 }
- ${ 0 <= word_length <= 2**24 }
- '${ 1 <= symbol_rate <= 1e7 }'
- '${ 1.3499 * symbol_rate <= radio_rate <= 16384 * symbol_rate  # the signal needs 1.35 or more samples a symbol }'
- '${ abs(offset) <= max(0, radio_rate - 1.35 * symbol_rate) / 2  # the signal must fit in the band of the radio }'

templates:
  imports: from gnuradio import dftcodes
  make: |-
    dftcodes.modulator_${type.suffix}(symbol_rate=${symbol_rate}, radio_rate=${radio_rate}, offset=${offset},
        padding=${padding}, word_length=${word_length}, length_tag=${length_tag})
  callbacks:
  - set_offset(${offset})

documentation: |-
  Turns any real or complex values into framed and pulse-shaped IQ, and adds no code. Feed it from a DFT Encoder, or from a coder of your own. NaN and infinity are sent as 0.

  Symbol Rate: the same as the demodulator's. It carries 1.6 real or 0.8 complex values for each symbol, so 96000 floats a second at 60e3.

  Radio Rate, Offset, Padding, Length Tag: as in the DFT Transmitter. Only Offset may change while it runs.

  Word Length: the code's n, if the flowgraph will be locked and unlocked. Words then stay in step, though some values are dropped.

file_format: 1
