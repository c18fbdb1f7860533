# capsa_add(<target> [CRATE <folder>] [FEATURES <feature>...] [RUST_TARGET <triple>])
#
# Builds a Rust crate, or else the stock C API, and links it into <target>. Compiles Capsa's shim as
# one of <target>'s sources, and lets it include capsa.h. Call it once <target> has its flags.

include_guard(GLOBAL)
include("${CMAKE_CURRENT_LIST_DIR}/cargo.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/rust_target.cmake")

function(capsa_add target)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "CRATE;RUST_TARGET" "FEATURES")
    if(arg_UNPARSED_ARGUMENTS)
        message(FATAL_ERROR "capsa_add does not know: ${arg_UNPARSED_ARGUMENTS}")
    endif()
    get_filename_component(port "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" DIRECTORY)

    _capsa_rust_target(${target} "${arg_RUST_TARGET}" triple)
    _capsa_archive(${target} "${arg_CRATE}" "${triple}" "${arg_FEATURES}" archive)
    target_sources(${target} PRIVATE "${port}/shim/capsa_shim.c")
    target_include_directories(${target} PUBLIC "${port}/include")

    # Flags that come later, or from generator expressions, are caught as the shim compiles.
    if(triple MATCHES "^(thumb|riscv32)")
        string(REGEX MATCH "eabihf$|^riscv32[a-z]*f[a-z]*-" is_hard "${triple}")
        target_compile_definitions(${target} PRIVATE "CAPSA_RUST_HARD_FLOAT=$<BOOL:${is_hard}>")
    endif()
    # Revision r0p1 has an erratum, which the kernel's own macro works round.
    _capsa_flags(${target} flags)
    if(flags MATCHES "cortex-m7")
        target_compile_definitions(${target} PRIVATE CAPSA_MAY_BE_CORTEX_M7)
    endif()
    # Rust's objects say that the stack is not executable. GNU ld warns if others are silent on it.
    target_link_options(${target} PUBLIC "$<$<C_COMPILER_ID:GNU>:LINKER:-z,noexecstack>")
    # Not target_link_libraries, whose two signatures cannot be mixed on one target.
    set_property(TARGET ${target} APPEND PROPERTY LINK_LIBRARIES ${archive})
    get_target_property(type ${target} TYPE)
    if(NOT type STREQUAL "EXECUTABLE")
        # The archive and the shim call each other.
        set_property(TARGET ${target} APPEND PROPERTY INTERFACE_LINK_LIBRARIES ${archive})
        set_property(TARGET ${archive} PROPERTY INTERFACE_LINK_LIBRARIES ${target})
    endif()
endfunction()
