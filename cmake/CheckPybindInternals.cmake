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

# conda-forge's GNU Radio leaves the compiler out of the internals' name, by definitions that its
# own macros hand to other modules. We do not use those macros, so we take the definitions.
file(READ ${Gnuradio_DIR}/GrPybind.cmake gr_pybind_macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=\"[^\"]*\"" gr_pybind_definitions "${gr_pybind_macros}")
list(REMOVE_DUPLICATES gr_pybind_definitions)
set(probe_header "")
foreach(definition IN LISTS gr_pybind_definitions)
  string(REPLACE "=" " " definition "${definition}")
  string(APPEND probe_header "#define ${definition}\n")
endforeach()
configure_file(${CMAKE_CURRENT_LIST_DIR}/pybind_internals.cc.in pybind_internals.cc @ONLY)

set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY) # not every Python has a library to link
try_compile(compiled ${CMAKE_CURRENT_BINARY_DIR}/internals
  ${CMAKE_CURRENT_BINARY_DIR}/pybind_internals.cc
  CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${pybind11_INCLUDE_DIRS}"
  COPY_FILE ${CMAKE_CURRENT_BINARY_DIR}/internals.bin
  OUTPUT_VARIABLE log)
unset(CMAKE_TRY_COMPILE_TARGET_TYPE)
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
    "that `gnuradio-config-info --cxx` names, and pybind11_DIR to the pybind11 that built it.")
endif()
