id: dftcodes_demodulator
label: Value Demodulator
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [float, complex]
  option_labels: [Float, Complex]
  option_attributes:
    suffix: [cf, cc]
  hide: part
- {id: word_length, label: Word Length (fixed), dtype: int, default: '0'}
- {id: symbol_rate, label: Symbol Rate (fixed), dtype: real, default: '60e3'}
- {id: radio_rate, label: Radio Rate (fixed), dtype: real, default: '240e3'}
- {id: offset, label: Offset (Hz), dtype: real, default: '0'}
- {id: variances, label: Variance Output (fixed), dtype: bool, default: 'False', hide: part}
- {id: status, label: Status Port (fixed), dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: variance, domain: stream, dtype: float, hide: '${ not variances }'}
- {id: status, domain: message, optional: true, hide: '${ not status }'}

asserts:
- ${ 0 <= word_length <= 2**24 }
- '${ 1 <= symbol_rate <= 1e7 }'
- '${ 1.3499 * symbol_rate <= radio_rate <= 16384 * symbol_rate  # the signal needs 1.35 or more samples a symbol }'
- '${ abs(offset) <= max(0, radio_rate - 1.35 * symbol_rate) / 2  # the signal must fit in the band of the radio }'

templates:
  imports: from gnuradio import dftcodes
  make: |-
    dftcodes.demodulator_${type.suffix}(${word_length}, symbol_rate=${symbol_rate}, radio_rate=${radio_rate},
        offset=${offset})
  callbacks:
  - set_offset(${offset})

documentation: |-
  Turns IQ from a radio back into the values that a Value Modulator was given, in order and at their own scale. A burst on the air arrives as scattered single errors. A lost frame becomes NaN, which a DFT Decoder takes as erasures.

  Word Length: the code's n. Each word then gets the tag word_start, so a DFT Decoder is in step however late it joins. 0 tags nothing.

  Symbol Rate, Radio Rate, Offset, Status Port: as in the DFT Receiver. Only Offset may change while it runs.

  Variance Output: each value's noise variance, for the Noise Scale input of a DFT Decoder. It is infinite where the value is lost.

file_format: 1
