# Building a Rust archive with Cargo.

option(CAPSA_BUILD_STD "Build Rust's core from source, which needs a nightly Rust" OFF)
set(CAPSA_CARGO_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds")

# Stops with the command that mends it, unless Cargo can build for `triple`.
function(_capsa_require_rust triple)
    find_program(CAPSA_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin"
                 NO_CMAKE_FIND_ROOT_PATH)
    if(NOT EXISTS "${CAPSA_CARGO}")
        message(FATAL_ERROR "Capsa needs Cargo. Install rustup, and then run:\n"
                            "  rustup toolchain install stable --target ${triple}\n"
                            "If Cargo is not on the PATH, set CAPSA_CARGO.")
    endif()
    get_filename_component(tools "${CAPSA_CARGO}" DIRECTORY)
    find_program(CAPSA_RUSTC rustc HINTS "${tools}" NO_CMAKE_FIND_ROOT_PATH)
    execute_process(COMMAND "${CAPSA_RUSTC}" ${toolchain} --print target-libdir --target "${triple}"
                    WORKING_DIRECTORY "${crate}" OUTPUT_VARIABLE libraries RESULT_VARIABLE failed
                    OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(triple MATCHES "^xtensa" AND failed)
        message(FATAL_ERROR "This chip needs Espressif's Rust. Run:\n"
                            "  cargo install espup && espup install")
    elseif(failed OR NOT (build_std OR IS_DIRECTORY "${libraries}"))
        message(FATAL_ERROR "Rust has no target ${triple}. Run:\n  rustup target add ${triple}")
    endif()
endfunction()

# Defines an imported library, and gives its name in `result`. With no `crate`, it is the stock C API.
function(_capsa_archive target crate triple features result)
    if(crate)
        get_filename_component(crate "${crate}" ABSOLUTE)
    else()
        get_filename_component(crate "${CMAKE_CURRENT_FUNCTION_LIST_DIR}" DIRECTORY)
        list(APPEND features c-api panic-handler)
    endif()
    if(NOT EXISTS "${crate}/Cargo.toml")
        message(FATAL_ERROR "CRATE must be the folder of a Cargo.toml, and ${crate} has none.")
    endif()
    set(toolchain "")
    set(build_std "")
    if(triple MATCHES "^xtensa")
        set(toolchain +esp)
    endif()
    if(toolchain OR CAPSA_BUILD_STD)
        set(build_std -Zbuild-std=core)
    endif()
    _capsa_require_rust("${triple}")

    execute_process(COMMAND "${CAPSA_CARGO}" ${toolchain} read-manifest WORKING_DIRECTORY "${crate}"
                    OUTPUT_VARIABLE manifest COMMAND_ERROR_IS_FATAL ANY)
    # Cargo lists the library first.
    string(JSON name GET "${manifest}" targets 0 name)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${crate}/Cargo.toml")
    string(REPLACE "-" "_" name "${name}")
    list(JOIN features "," features)

    # Targets can differ in their features, so each has its own copy.
    set(archive "${CMAKE_CURRENT_BINARY_DIR}/lib${target}_rust.a")
    # It runs at each build, since only Cargo knows what has changed.
    add_custom_target(${target}_cargo
        COMMAND "${CMAKE_COMMAND}" -E env "RUSTC=${CAPSA_RUSTC}"
                "${CAPSA_CARGO}" ${toolchain} rustc --lib --crate-type=staticlib ${build_std}
                "--target=${triple}" "--target-dir=${CAPSA_CARGO_DIR}" "--features=${features}"
                --profile=capsa "--config=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/profile.toml"
        COMMAND "${CMAKE_COMMAND}" -E copy_if_different
                "${CAPSA_CARGO_DIR}/${triple}/capsa/lib${name}.a" "${archive}"
        BYPRODUCTS "${archive}" WORKING_DIRECTORY "${crate}" USES_TERMINAL VERBATIM)
    # One at a time, or a copy could take another's archive.
    get_property(earlier GLOBAL PROPERTY CAPSA_CARGO_TARGETS)
    set_property(GLOBAL PROPERTY CAPSA_CARGO_TARGETS ${target}_cargo)
    if(earlier)
        add_dependencies(${target}_cargo ${earlier})
    endif()

    add_library(${target}_rust STATIC IMPORTED GLOBAL)
    set_property(TARGET ${target}_rust PROPERTY IMPORTED_LOCATION "${archive}")
    add_dependencies(${target}_rust ${target}_cargo)
    set(${result} ${target}_rust PARENT_SCOPE)
endfunction()
