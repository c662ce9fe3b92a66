cmake_minimum_required(VERSION 3.20)
project(outside CXX C)

find_package(gnuradio-dftcodes 0.1 REQUIRED)
add_executable(repair repair.cc)
target_link_libraries(repair PRIVATE gnuradio::gnuradio-dftcodes)
