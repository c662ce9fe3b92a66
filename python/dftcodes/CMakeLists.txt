find_package(pybind11 REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/CheckPybindInternals.cmake)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-dftcodes)
target_compile_definitions(_native PRIVATE DFTCODES_VERSION="${PROJECT_VERSION}")
# The bindings do no arithmetic, and optimising them would double the build time.
target_compile_options(_native PRIVATE -O1)

if(SKBUILD)
  set(package gnuradio/dftcodes)
  set(to_library .)
else()
  execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "import sys; print('python%d.%d' % sys.version_info[:2], end='')"
    OUTPUT_VARIABLE python_name)
  set(GR_PYTHON_DIR lib/${python_name}/site-packages CACHE STRING "Relative to the prefix")
  set(package ${GR_PYTHON_DIR}/gnuradio/dftcodes)
  file(RELATIVE_PATH to_library /${package} /${CMAKE_INSTALL_LIBDIR})
  file(RELATIVE_PATH to_packages /${CMAKE_INSTALL_BINDIR} /${GR_PYTHON_DIR})
  configure_file(${PROJECT_SOURCE_DIR}/cmake/dftcodes.in dftcodes @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/dftcodes TYPE BIN)
endif()

set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS _native DESTINATION ${package})
install(DIRECTORY ./ DESTINATION ${package}
        FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN py.typed
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
