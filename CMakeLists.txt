cmake_minimum_required(VERSION 3.18)
project(irex_driver LANGUAGES C)
include(sdk_stub/cxx.cmake)

add_subdirectory(sdk_stub)

file(GLOB numeric_sources CONFIGURE_DEPENDS driver/native/*.c)
set(sandbox driver/native/sandbox)
set(irex08 driver/native/irex08)
add_library(irex_host SHARED ${numeric_sources} ${sandbox}/call_names.c ${sandbox}/landlock.c
            ${sandbox}/lifetime.c ${sandbox}/program_calls.c)
add_executable(irex-launcher ${sandbox}/launcher.c ${sandbox}/host_calls.c ${sandbox}/landlock.c
               ${sandbox}/lifetime.c)
add_executable(irex08-host ${irex08}/host.c ${irex08}/call.c ${irex08}/block.c)
foreach(target irex_host irex-launcher irex08-host)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON)
  target_include_directories(${target} PRIVATE include ${sandbox})
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
  # Contraction would round differently on processors with fused multiply-add.
  target_compile_options(${target} PRIVATE -Wall -Wextra -ffp-contract=off -fno-math-errno
                         -fno-trapping-math)
endforeach()
target_link_libraries(irex_host PRIVATE m)
# Libraries that forgot to name the maths library, or before glibc 2.34 the threads, find them here.
target_link_libraries(irex08-host PRIVATE -Wl,--no-as-needed m pthread ${CMAKE_DL_LIBS})

set(native irex/_native)
install(TARGETS irex_host irex-launcher irex08-host DESTINATION ${native})
install(FILES include/irex.h include/frvt1N.h include/frvt_structs.h ${irex08}/host.h
        ${sandbox}/sandbox.h driver/native/numeric.h DESTINATION ${native})
install(TARGETS irex_gabor LIBRARY DESTINATION ${native}/gabor)
install(TARGETS irex_ordinal LIBRARY DESTINATION ${native}/ordinal)
install(TARGETS irex_crop_only LIBRARY DESTINATION ${native}/crop-only)

if(IREX_HAS_CXX)
  add_executable(irex10-host driver/native/irex10/host.cpp)
  target_include_directories(irex10-host PRIVATE include ${sandbox})
  target_compile_options(irex10-host PRIVATE -Wall -Wextra)
  target_link_libraries(irex10-host PRIVATE -Wl,--no-as-needed m pthread ${CMAKE_DL_LIBS})
  install(TARGETS irex10-host DESTINATION ${native})
  install(TARGETS irex_gabor_1n LIBRARY DESTINATION ${native}/gabor-1n/lib)
endif()
