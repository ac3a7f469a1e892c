cmake_minimum_required(VERSION 3.18)
project(irex_driver LANGUAGES C)

add_subdirectory(sdk_stub)

file(GLOB host_sources CONFIGURE_DEPENDS driver/native/*.c)
add_library(irex_host SHARED ${host_sources})
set_target_properties(irex_host PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON)
target_include_directories(irex_host PRIVATE include)
target_compile_definitions(irex_host PRIVATE _GNU_SOURCE)
# Contraction would round differently on processors with fused multiply-add.
target_compile_options(irex_host PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno
                       -fno-trapping-math)
target_link_libraries(irex_host PRIVATE m)

set(native irex/_native)
install(TARGETS irex_host LIBRARY DESTINATION ${native})
install(FILES include/irex.h driver/native/host.h driver/native/numeric.h DESTINATION ${native})
install(TARGETS irex_gabor LIBRARY DESTINATION ${native}/gabor)
install(TARGETS irex_ordinal LIBRARY DESTINATION ${native}/ordinal)
install(TARGETS irex_crop_only LIBRARY DESTINATION ${native}/crop-only)
