#pragma once

#define DFTCODES_API __attribute__((visibility("default")))
