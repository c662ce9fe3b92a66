#include <pybind11/pybind11.h>

#include <cstdio>

int main() { return std::puts(PYBIND11_INTERNALS_ID) < 0; }
