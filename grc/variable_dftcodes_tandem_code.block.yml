id: variable_dftcodes_tandem_code
label: Tandem Code
flags: [show_id, python]

parameters:
- {id: n, label: 'Column Length (n, fixed)', dtype: int, default: '15'}
- {id: bands, label: Bands (fixed), dtype: int, default: '10'}
- {id: k, label: 'Decimation (k, fixed)', dtype: int, default: '7'}
- {id: prototype, label: Prototype (fixed), dtype: raw, default: None, hide: part}

value: ${ dftcodes.TandemCode(n, bands, k, prototype) }

templates:
  imports: from gnuradio import dftcodes
  var_make: self.${id} = ${id} = dftcodes.TandemCode(${n}, ${bands}, ${k}, ${prototype})

documentation: |-
  A code that a tandem encoder and decoder share: a filterbank, and then a DFT code across its bands. It suits heavy, random loss.

  Column Length, Bands, Decimation: each k samples become a column of n complex ones. They need 128 >= n > Bands > k.

  Prototype: the taps of the filterbank's lowpass filter. With None, one is designed.

file_format: 1
