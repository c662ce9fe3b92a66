id: variable_dftcodes_code
label: DFT Code
flags: [show_id, python]

parameters:
- {id: n, label: Word Length (n), dtype: int, default: '64'}
- {id: k, label: Message Length (k), dtype: int, default: '32'}
- id: field
  label: Field
  dtype: enum
  options: ["'real'", "'complex'"]
  option_labels: [Real, Complex]
- id: parity
  label: Parity
  dtype: enum
  options: [spread, bch, listed]
  option_labels: [Spread, BCH, Listed]
- id: frequencies
  label: Frequencies
  dtype: real_vector
  default: '[]'
  hide: ${ 'none' if parity == 'listed' else 'all' }
- id: stride
  label: Stride
  dtype: int
  default: '1'
  hide: ${ 'part' if stride == 1 else 'none' }
- id: systematic
  label: Systematic
  dtype: raw
  default: 'False'
  hide: ${ 'none' if systematic else 'part' }

value: ${ dftcodes.Code(n, k, field.strip("'"), frequencies if parity == 'listed' else parity, stride, systematic) }

templates:
  imports: from gnuradio import dftcodes
  var_make: >-
    self.${id} = ${id} = dftcodes.Code(${n}, ${k}, ${field},
    ${frequencies if parity == 'listed' else repr(str(parity))}, ${stride}, ${systematic})

documentation: |-
  A code that an encoder and a decoder share. It turns k samples into a word of n, and corrects up to (n - k) / 2 impulses or n - k erasures in each. n is at most 1024.

  Field: real for float streams, complex for complex ones.

  Parity: the frequencies at which every word is zero. Spread is the best choice for the Bayes decoder. The papers' decoders need BCH. Listed takes n - k Frequencies in cycles a word; a real code needs them in pairs f and n - f.

  Stride: permutes the positions, which breaks up bursts on a BCH code. It must share no factor with n.

  Systematic: True puts the message itself in the word. A list of k positions says where.

file_format: 1
