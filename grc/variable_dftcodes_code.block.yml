id: variable_dftcodes_code
label: DFT Code
flags: [show_id, python]

parameters:
- {id: n, label: 'Word Length (n, fixed)', dtype: int, default: '64'}
- {id: k, label: 'Message Length (k, fixed)', dtype: int, default: '32'}
- id: field
  label: Field
  dtype: enum
  options: ["'real'", "'complex'"]
  option_labels: [Real, Complex]
- id: transform
  label: Transform
  dtype: enum
  default: dft
  options: [dft, dct, dst]
  option_labels: [DFT, DCT, DST]
  hide: ${ 'part' if transform == 'dft' else 'none' }
- id: parity
  label: Parity
  dtype: enum
  options: [spread, bch, listed]
  option_labels: [Spread, BCH, Listed]
  hide: ${ 'none' if transform == 'dft' else 'all' }
- id: frequencies
  label: Frequencies (fixed)
  dtype: real_vector
  default: '[]'
  hide: ${ 'none' if transform == 'dft' and parity == 'listed' else 'all' }
- id: stride
  label: Stride (fixed)
  dtype: int
  default: '1'
  hide: ${ 'all' if transform != 'dft' else 'part' if stride == 1 else 'none' }
- id: systematic
  label: Systematic (fixed)
  dtype: raw
  default: 'False'
  hide: ${ 'none' if systematic else 'part' }

value: ${ dftcodes.Code(n, k, field.strip("'"), frequencies if parity == 'listed' else parity, stride, systematic) if transform == 'dft' else dftcodes.Code(n, k, field.strip("'"), systematic=systematic, transform=str(transform)) }

templates:
  imports: from gnuradio import dftcodes
  var_make: |-
    % if transform == 'dft':
    self.${id} = ${id} = dftcodes.Code(${n}, ${k}, ${field}, ${frequencies if parity == 'listed' else repr(str(parity))}, ${stride}, ${systematic})
    % else:
    self.${id} = ${id} = dftcodes.Code(${n}, ${k}, ${field}, systematic=${systematic}, transform='${transform}')
    % endif

documentation: |-
  A code that an encoder and a decoder share. It turns k samples into a word of n, and corrects up to (n - k) / 2 impulses or n - k erasures in each. n is at most 1024.

  Field: real for float streams, complex for complex ones.

  Transform: DFT, unless you are studying the others. DCT and DST codes have their parity at the highest frequencies and take no stride. Of the papers' decoders they suit MUSIC and Extended.

  Parity: the frequencies at which every word is zero. Spread is the best choice for the Bayes decoder. The papers' decoders need BCH. Listed takes n - k Frequencies in cycles a word; a real code needs them in pairs f and n - f.

  Stride: permutes the positions, which breaks up bursts on a BCH code. It must share no factor with n.

  Systematic: True puts the message itself in the word. A list of k positions says where.

file_format: 1
