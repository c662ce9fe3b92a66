id: dftcodes_impulse_repair
label: Impulse Repair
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
- {id: sensitivity, label: Sensitivity, dtype: real, default: '1'}
- {id: removed, label: Removed Output (fixed), dtype: bool, default: 'False', hide: part}
- {id: count, label: Count Port (fixed), dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}

outputs:
- {domain: stream, dtype: '${ type }'}
- {label: removed, domain: stream, dtype: '${ type }', hide: '${ not removed }'}
- {id: impulses, domain: message, optional: true, hide: '${ not count }'}

asserts:
- ${ 0 <= sensitivity <= 4 }

templates:
  imports: from gnuradio import dftcodes
  make: dftcodes.impulse_repair_${type.suffix}(${sensitivity})
  callbacks:
  - set_sensitivity(${sensitivity})

documentation: |-
  Subtracts impulses and static crashes from any signal, where a noise blanker would cut holes in it, and fills in NaN and infinity. It needs no encoder: it learns the signal's spectrum and the shape of the impulses as it goes. Put it straight after the source, before any narrow filter.

  The output is aligned with the input and as long, and tags stay on their samples. It holds back up to delay() samples until more come or the stream ends.

  Sensitivity: 0 to 4, and may change while it runs. Above 1 it takes weaker impulses, and risks more harm. At 0 it only fills in lost samples.

  Removed Output: the input less the output.

  Count Port: sends the pair (impulses . count) when the count of this run has grown. impulses() gives the same number, for a Function Probe.

file_format: 1
