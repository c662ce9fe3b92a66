# Our blocks derive from classes that GNU Radio's bindings register. If the two were built with
# different pybind11 internals, the import would fail with "referenced unknown base type".

# Pip's build isolation hides GNU Radio from Python, unless the environment is ignored.
foreach(flag -B -E)
  execute_process(
    COMMAND ${PYTHON_EXECUTABLE} ${flag} -c
            "from gnuradio.gr import gr_python; print(gr_python.__file__, end='')"
    OUTPUT_VARIABLE gr_python ERROR_QUIET)
  if(gr_python)
    break()
  endif()
endforeach()
if(NOT gr_python)
  message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import GNU Radio. Use the system's Python, or "
                      "a venv made from it with --system-site-packages.")
endif()

try_compile(compiled ${CMAKE_CURRENT_BINARY_DIR}/internals
  ${CMAKE_CURRENT_LIST_DIR}/pybind_internals.cc
  CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${pybind11_INCLUDE_DIRS}"
  LINK_LIBRARIES ${PYTHON_LIBRARIES}
  COPY_FILE ${CMAKE_CURRENT_BINARY_DIR}/internals.bin
  OUTPUT_VARIABLE log)
if(NOT compiled)
  message(FATAL_ERROR "pybind11 does not compile here:\n${log}")
endif()

set(pattern "__pybind11_internals_v[0-9A-Za-z_]+__")
file(STRINGS ${gr_python} theirs REGEX ${pattern} LIMIT_COUNT 1)
file(STRINGS ${CMAKE_CURRENT_BINARY_DIR}/internals.bin ours REGEX ${pattern} LIMIT_COUNT 1)
string(REGEX MATCH ${pattern} theirs "${theirs}")
string(REGEX MATCH ${pattern} ours "${ours}")
if(NOT ours STREQUAL theirs)
  message(FATAL_ERROR
    "This build has ${ours}, but GNU Radio has ${theirs}. Set CMAKE_CXX_COMPILER to the compiler "
    "that `gnuradio-config-info --cxx` names, and pybind11_DIR to the system's pybind11.")
endif()
