# For add_subdirectory and FetchContent. It defines capsa_add, and no target.
cmake_minimum_required(VERSION 3.19)
project(capsa NONE)
include(port-freertos/cmake/capsa.cmake)
