find_package(pybind11 REQUIRED)
include(${PROJECT_SOURCE_DIR}/cmake/CheckPybindInternals.cmake)

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-dftcodes)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(_native PRIVATE DFTCODES_VERSION="${PROJECT_VERSION}"
                           ${gr_pybind_definitions})
# The bindings do no arithmetic, and optimising them would double the build time.
target_compile_options(_native PRIVATE -O1)

if(SKBUILD)
  set(python_folder .)
  set(package gnuradio/dftcodes)
  set(to_library .)
else()
  execute_process(
    COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/python_folder.py ${CMAKE_INSTALL_PREFIX}
    OUTPUT_VARIABLE python_folder COMMAND_ERROR_IS_FATAL ANY)
  if(requested_python_folder)
    set(python_folder ${requested_python_folder})
  endif()
  if(IS_ABSOLUTE ${python_folder})
    file(RELATIVE_PATH python_folder ${CMAKE_INSTALL_PREFIX} ${python_folder})
  endif()
  set(package ${python_folder}/gnuradio/dftcodes)
  file(RELATIVE_PATH to_library /${package} /${CMAKE_INSTALL_LIBDIR})
  file(RELATIVE_PATH to_packages /${CMAKE_INSTALL_BINDIR} /${python_folder})
  configure_file(${PROJECT_SOURCE_DIR}/cmake/dftcodes.in dftcodes @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/dftcodes TYPE BIN)
endif()

set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
install(TARGETS _native DESTINATION ${package})
install(FILES ../_dftcodes_start.py DESTINATION ${python_folder})
# For `dftcodes doctor --register-grc`, as GRC looks in neither a venv nor a private prefix.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/grc DESTINATION ${package})
install(DIRECTORY ./ DESTINATION ${package}
        FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN py.typed
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
