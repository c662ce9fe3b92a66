id: dftcodes_packet_loss
label: Packet Loss
flags: [python]

parameters:
- id: type
  label: Type
  dtype: enum
  options: [complex, float]
  option_labels: [Complex, Float]
  option_attributes:
    suffix: [cc, ff]
  hide: part
- {id: loss_rate, label: Loss Rate, dtype: real, default: '0.05'}
- {id: packet_length, label: Packet Length (fixed), dtype: int, default: '1'}
- id: timing
  label: Losses Fall
  dtype: enum
  options: [random, bursts]
  option_labels: [At Random, In Bursts]
- {id: mean_burst, label: Mean Burst (fixed), dtype: real, default: '2', hide: "${ 'none' if timing == 'bursts' else 'all' }"}
- id: direction
  label: Packets Run
  dtype: enum
  options: [columns, rows]
  option_labels: [Down Columns, Along Rows]
- {id: rows, label: Rows (fixed), dtype: int, default: '15', hide: "${ 'none' if direction == 'rows' else 'all' }"}
- {id: seed, label: Seed (fixed), dtype: int, default: '0', hide: part}
- {id: marks, label: Erasure Output (fixed), dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: erased, domain: stream, dtype: byte, hide: '${ not marks }'}

asserts:
- ${ 0 <= loss_rate <= 1 }
- ${ packet_length >= 1 }
- ${ rows >= 1 }
- '${ timing == "random" or mean_burst * (1 - loss_rate) >= max(loss_rate, 1 - loss_rate)  # Mean Burst is too short for this Loss Rate }'

templates:
  imports: from gnuradio import dftcodes
  make: >-
    dftcodes.packet_loss_${type.suffix}(${loss_rate}, ${packet_length},
    mean_burst=${mean_burst if timing == 'bursts' else None},
    rows=${rows if direction == 'rows' else None}, seed=${seed})
  callbacks:
  - set_loss_rate(${loss_rate})

documentation: |-
  Loses whole packets. Their samples become NaN, which every decoder reads as erased.

  Loss Rate: the share of packets that are lost.

  Packet Length: in samples.

  Losses Fall: At Random, or In Bursts of Mean Burst packets on average (the Gilbert-Elliott model).

  Packets Run: Down Columns takes the samples in stream order. Along Rows takes the stream as columns of Rows samples, and a packet holds the same row of several columns.

  Seed: the same seed gives the same losses.

  Erasure Output: gives 1 for each lost sample.

file_format: 1
