cmake_minimum_required(VERSION 3.19)
project(newcomer C)

include(FetchContent)
FetchContent_Declare(capsa GIT_REPOSITORY "${CAPSA_URL}" GIT_TAG main)
FetchContent_MakeAvailable(capsa)

set(kernel "$ENV{FREERTOS_KERNEL_DIR}")
set(port "${kernel}/portable/ThirdParty/GCC/Posix")
add_executable(newcomer main.c "${capsa_SOURCE_DIR}/docs/first_object.c" "${kernel}/tasks.c"
               "${kernel}/queue.c" "${kernel}/list.c" "${kernel}/portable/MemMang/heap_4.c"
               "${port}/port.c" "${port}/utils/wait_for_event.c")
target_include_directories(newcomer PRIVATE . "${kernel}/include" "${port}")
target_link_libraries(newcomer pthread)
capsa_add(newcomer)
