# Capsa as a component of ESP-IDF. Before project(), the application can set CAPSA_CRATE to the folder
# of its Rust crate, CAPSA_FEATURES to Cargo's features, and CAPSA_RUST_TARGET for a newer chip.

idf_component_register(SRCS "../../shim/capsa_shim.c" INCLUDE_DIRS "../../include"
                       PRIV_REQUIRES freertos)
include("${CMAKE_CURRENT_LIST_DIR}/../../cmake/capsa.cmake")

idf_build_get_property(chip IDF_TARGET)
if(CAPSA_RUST_TARGET)
    set(triple "${CAPSA_RUST_TARGET}")
elseif(chip MATCHES "^esp32(s2|s3)?$")
    set(triple "xtensa-${chip}-none-elf")
elseif(chip MATCHES "^esp32(c2|c3)$")
    set(triple riscv32imc-unknown-none-elf)
elseif(chip MATCHES "^esp32(c5|c6|c61|h2|h21)$")
    set(triple riscv32imac-unknown-none-elf)
elseif(chip MATCHES "^esp32(p4|h4)$")
    set(triple riscv32imafc-unknown-none-elf)
elseif(NOT chip STREQUAL "linux")
    message(FATAL_ERROR "Capsa does not know the chip ${chip}: set CAPSA_RUST_TARGET.")
endif()

if(CAPSA_CRATE)
    idf_build_get_property(project PROJECT_DIR)
    get_filename_component(crate "${CAPSA_CRATE}" ABSOLUTE BASE_DIR "${project}")
endif()
capsa_add(${COMPONENT_LIB} CRATE "${crate}" FEATURES ${CAPSA_FEATURES} RUST_TARGET "${triple}")
