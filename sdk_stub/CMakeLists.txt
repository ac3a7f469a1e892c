# The reference SDKs. Each target gives <binary dir>/<sdk>/libIREX.so.
cmake_minimum_required(VERSION 3.15)
project(irex_reference_sdks LANGUAGES C)
include(cxx.cmake)

option(IREX_PORTABLE "Match with the portable scalar popcount only" OFF)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include_directories(. ../include)
# Contraction would round differently on processors with fused multiply-add.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno)
if(IREX_PORTABLE)
  add_compile_definitions(IREX_PORTABLE)
endif()

# Class X.
add_library(irex_stub_cropping OBJECT
  identity.c
  image/image.c
  segment/circle_search.c
  segment/contours.c
  segment/dark_masks.c
  segment/dark_spots.c
  segment/eyelids.c
  segment/likelihood.c
  segment/locate.c
  segment/overview.c
  segment/scene.c
  segment/segment.c
  record/write.c
  encode/filters.c
  encode/sheet.c
  produce/boundaries.c
  produce/crop.c
  produce/draft.c
  produce/quality.c)

# What classes Y and Z add.
add_library(irex_stub_recognition OBJECT
  record/read.c
  produce/mask.c
  produce/polar.c
  encode/template.c
  match/hamming.c
  match/match.c)

function(add_reference_sdk target folder source)
  add_library(${target} SHARED ${folder}/${source})
  target_link_libraries(${target} PRIVATE ${ARGN} m)
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME IREX
    SUFFIX .so
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${folder})
endfunction()

add_reference_sdk(irex_gabor gabor gabor.c irex_stub_cropping irex_stub_recognition)
add_reference_sdk(irex_ordinal ordinal ordinal.c irex_stub_cropping irex_stub_recognition)
add_reference_sdk(irex_crop_only crop-only crop_only.c irex_stub_cropping)

# An IREX 10 submission: <binary dir>/gabor-1n/lib/libfrvt_1N_gabor_000.so.
if(IREX_HAS_CXX)
  add_library(irex_gabor_1n SHARED gabor-1n/gabor_1n.cpp gabor-1n/raster.c gabor/gabor.c)
  target_link_libraries(irex_gabor_1n PRIVATE irex_stub_cropping irex_stub_recognition m)
  target_link_options(irex_gabor_1n PRIVATE
    "-Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/gabor-1n/exports.map")
  set_target_properties(irex_gabor_1n PROPERTIES
    OUTPUT_NAME frvt_1N_gabor_000
    LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gabor-1n/lib)
endif()
