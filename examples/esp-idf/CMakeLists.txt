cmake_minimum_required(VERSION 3.19)

# All that Capsa adds to the build, with `capsa` among the REQUIRES of main.
list(APPEND EXTRA_COMPONENT_DIRS ../../port-freertos/esp-idf/capsa)
set(CAPSA_CRATE rust)

set(COMPONENTS main)
include($ENV{IDF_PATH}/tools/cmake/project.cmake)
project(doorbell)
