id: dftcodes_quantizer
label: Uniform Quantizer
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
- {id: bits, label: Bits, dtype: int, default: '8'}
- {id: step, label: Step, dtype: real, default: '0.03125'}
- {id: indices, label: Index Output (fixed), dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- label: index
  domain: stream
  dtype: int
  vlen: ${ 2 if type == 'complex' else 1 }
  hide: ${ not indices }

asserts:
- ${ 1 <= bits <= 24 }
- ${ 1e-30 <= step <= 1e30 }

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.quantizer_${type.suffix}(${bits}, ${step})
  callbacks:
  - set_bits(${bits})
  - set_step(${step})

documentation: |-
  A uniform, mid-rise, saturating quantizer. Complex samples are quantized part by part. overloads() counts the values that fell outside its range.

  Bits, Step: it has 2^Bits levels, Step apart.

  Index Output: also gives each level's number, from 0. NaN gives -1.

file_format: 1
