cmake_minimum_required(VERSION 3.19)
set(CMAKE_TOOLCHAIN_FILE "${CMAKE_CURRENT_SOURCE_DIR}/cmake/gcc-arm-none-eabi.cmake")
project(thermostat C)

# A CubeMX project has the kernel in Middlewares/Third_Party/FreeRTOS/Source.
set(FREERTOS_KERNEL_DIR "$ENV{FREERTOS_KERNEL_DIR}" CACHE PATH "The kernel's source")
set(kernel "${FREERTOS_KERNEL_DIR}")
set(port "${kernel}/portable/GCC/ARM_CM4F")

add_library(board INTERFACE)
target_sources(board INTERFACE Core/Src/startup.c Core/Src/usart.c "${kernel}/tasks.c"
               "${kernel}/queue.c" "${kernel}/list.c" "${port}/port.c"
               "${kernel}/portable/MemMang/heap_4.c")
target_include_directories(board INTERFACE Core/Inc "${kernel}/include" "${port}")
target_link_options(board INTERFACE "-T${CMAKE_CURRENT_SOURCE_DIR}/STM32F405_FLASH.ld")

add_executable(thermostat Core/Src/main.c)
target_link_libraries(thermostat board)
add_executable(cherry cherry/main.c)
target_link_libraries(cherry board)

# All that Capsa adds to the build.
include(../../port-freertos/cmake/capsa.cmake)
capsa_add(thermostat CRATE rust)
capsa_add(cherry)
