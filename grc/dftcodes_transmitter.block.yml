id: dftcodes_transmitter
label: DFT Transmitter
flags: [python]

parameters:
- {id: sample_rate, label: Source Rate, dtype: int, default: '48000'}
- {id: channels, label: Channels, dtype: int, default: '1', hide: part}
- id: mode
  label: Mode
  dtype: enum
  options: [analog, quantized]
  option_labels: [Analog, Quantized]
- id: modulation
  label: Modulation
  dtype: enum
  options: [16qam, qpsk]
  option_labels: [16-QAM, QPSK]
  hide: ${ 'none' if mode == 'quantized' else 'all' }
- id: bits
  label: Bits
  dtype: enum
  options: ['8', '4', '2']
  hide: ${ 'none' if mode == 'quantized' else 'all' }
- {id: symbol_rate, label: Symbol Rate, dtype: real, default: '60e3'}
- {id: radio_rate, label: Radio Rate, dtype: real, default: '240e3'}
- {id: offset, label: Offset (Hz), dtype: real, default: '0'}
- {id: padding, label: Padding (s), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: float}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 1 <= sample_rate < 2**28 }
- ${ 1 <= channels <= 1023 }
- ${ 0 <= padding <= 10 }
- '${ 1 <= symbol_rate <= 1e7 }'
- '${ 4 * symbol_rate <= radio_rate <= 16384 * symbol_rate  # the radio needs 4 or more samples a symbol }'
- '${ abs(offset) <= (radio_rate - 1.35 * symbol_rate) / 2  # the signal must fit in the band of the radio }'

templates:
  imports: from gnuradio import dftcodes
  make: |-
    dftcodes.transmitter(${sample_rate}, ${channels}, mode='${mode}', modulation='${modulation}', bits=${bits},
        symbol_rate=${symbol_rate}, radio_rate=${radio_rate}, offset=${offset}, padding=${padding})

documentation: |-
  Turns a stream of samples into framed, coded and pulse-shaped IQ with an RMS of 0.25 and limited peaks.

  Source Rate, Channels: told to the receiver. Channels are interleaved.

  Mode: Analog sends code samples as amplitudes. Quantized sends Bits of each as Modulation.

  Symbol Rate: the same as the receiver's. In the analog mode, 60e3 carries 48000 samples a second.

  Radio Rate: the sample rate of the output.

  Offset: moves the signal up from the radio's centre, away from its DC spike. Tune the radio that much lower.

  Padding: silence before and after a finite stream, as a radio can drop both ends.

file_format: 1
