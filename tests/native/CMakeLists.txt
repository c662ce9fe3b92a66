add_executable(count_allocations count_allocations.cc)
target_link_libraries(count_allocations PRIVATE gnuradio-dftcodes)

# Never installed: the tests point SoapySDR at this folder.
find_package(SoapySDR REQUIRED NO_MODULE)
add_library(virtual_radio MODULE virtual_radio.cc)
target_link_libraries(virtual_radio PRIVATE SoapySDR)
target_compile_options(virtual_radio PRIVATE -fcx-limited-range)
set_target_properties(virtual_radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)
