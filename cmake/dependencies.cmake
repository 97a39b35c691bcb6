# Each library is the system's if that is recent enough, and otherwise the pinned release.
find_package(Threads REQUIRED)
include(cmake/pinned.cmake)

find_package(fmt 9 QUIET)
pin_library(fmt TARGET fmt::fmt INCLUDE include SOURCES src/format.cc
  URL https://github.com/fmtlib/fmt/archive/refs/tags/9.1.0.tar.gz
  SHA256 5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)

find_package(nlohmann_json 3.11 QUIET)
pin_library(json TARGET nlohmann_json::nlohmann_json INCLUDE include
  URL https://github.com/nlohmann/json/archive/refs/tags/v3.11.2.tar.gz
  SHA256 d69f9deb6a75e2580465c6c4c5111b89c4dc2fa94e3a85fcd2ffcd9a143d9273)

find_package(pugixml 1.11 QUIET)
pin_library(pugixml TARGET pugixml::pugixml INCLUDE src SOURCES src/pugixml.cpp
  URL https://github.com/zeux/pugixml/archive/refs/tags/v1.13.tar.gz
  SHA256 5c5ad5d7caeb791420408042a7d88c2c6180781bf218feca259fd9d840a888e1)

find_package(hwy 1.0.3 QUIET)
pin_library(highway TARGET hwy::hwy INCLUDE . SOURCES hwy/aligned_allocator.cc hwy/per_target.cc hwy/targets.cc
  DEFINE HWY_STATIC_DEFINE
  URL https://github.com/google/highway/archive/refs/tags/1.0.3.tar.gz
  SHA256 566fc77315878473d9a6bd815f7de78c73734acdcb745c3dde8579560ac5440e)

find_package(benchmark 1.7 QUIET)
pin_library(benchmark TARGET benchmark::benchmark INCLUDE include SOURCES src/*.cc WITHOUT "benchmark_main.cc$"
  DEFINE BENCHMARK_STATIC_DEFINE HAVE_POSIX_REGEX
  URL https://github.com/google/benchmark/archive/refs/tags/v1.7.1.tar.gz
  SHA256 6430e4092653380d9dc4ccb45a1e2dc9259d581f4866dc0759713126056bc1d7)

find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h)
if(NOT RANDOM123_INCLUDE_DIR)
  pin_library(random123 TARGET random123::random123 INCLUDE include
    URL https://github.com/DEShawResearch/random123/archive/refs/tags/v1.14.0.tar.gz
    SHA256 effafd8656b18030b2a5b995cd3650c51a7c45052e6e1c21e48b9fa7a59d926e)
  set(RANDOM123_INCLUDE_DIR "${random123_ROOT_DIR}/include")
endif()

# nvcc compresses PTX with one or the other. Not every distribution ships CMake packages for them.
foreach(name lz4 zstd)
  find_path(${name}_INCLUDE_DIR ${name}.h)
  find_library(${name}_LIBRARY ${name})
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    add_library(compression::${name} INTERFACE IMPORTED)
    target_include_directories(compression::${name} INTERFACE "${${name}_INCLUDE_DIR}")
    target_link_libraries(compression::${name} INTERFACE "${${name}_LIBRARY}")
  else()
    enable_language(C)
  endif()
endforeach()
pin_library(lz4 TARGET compression::lz4 INCLUDE lib SOURCES lib/lz4.c
  URL https://github.com/lz4/lz4/archive/refs/tags/v1.9.4.tar.gz
  SHA256 0b0e3aa07c8c063ddf40b082bdf7e37a1562bda40a0ff5272957f3e987e0e54b)
pin_library(zstd TARGET compression::zstd INCLUDE lib SOURCES lib/common/*.c lib/compress/*.c lib/decompress/*.c
  DEFINE ZSTD_DISABLE_ASM
  URL https://github.com/facebook/zstd/releases/download/v1.5.7/zstd-1.5.7.tar.gz
  SHA256 eb33e51f49a15e023950cd7825ca74a4a2b43db8354825ac24fc1b7ee09e6fa3)
add_library(mechcheck_compression INTERFACE)
target_link_libraries(mechcheck_compression INTERFACE compression::lz4 compression::zstd)

# All of Boost must come from one place, and a search that half succeeds would leave its targets behind.
find_package(Boost 1.74 QUIET CONFIG)
if(EXISTS "${Boost_DIR}/../boost_context-${Boost_VERSION}" AND EXISTS "${Boost_DIR}/../boost_program_options-${Boost_VERSION}")
  find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options context)
  include_directories(SYSTEM ${Boost_INCLUDE_DIRS})
else()
  enable_language(ASM)
  set(convention x86_64_sysv)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    set(convention arm64_aapcs)
  endif()
  set(boost_archive URL https://archives.boost.io/release/1.74.0/source/boost_1_74_0.tar.bz2
    SHA256 83bfc1507731a0906e387fc28b7ef5417d591429e51e788417fe9ff025e116b1)
  pin_library(boost TARGET Boost::program_options INCLUDE . SOURCES libs/program_options/src/*.cpp ${boost_archive})
  pin_library(boost TARGET Boost::context INCLUDE . ${boost_archive}
    SOURCES libs/context/src/posix/*.cpp libs/context/src/asm/*_${convention}_elf_gas.S)
  include_directories(SYSTEM "${boost_ROOT_DIR}")
endif()

if(MECHCHECK_TESTS)
  find_package(GTest QUIET CONFIG)
  pin_library(googletest TARGET GTest::gtest_main INCLUDE googletest/include
    SOURCES googletest/src/gtest-all.cc googletest/src/gtest_main.cc
    URL https://github.com/google/googletest/archive/refs/tags/release-1.12.1.tar.gz
    SHA256 81964fe578e9bd7c94dfdb09c8e4d6e6759e19967e397dbea48d1c10e45d0df2)
endif()

# The kernels keep vectors in structs, which SVE and RVV do not allow. Of the x86 targets, SSE4, AVX2
# and AVX-512 are enough, and each further one is another compilation.
add_library(mechcheck_highway INTERFACE)
target_link_libraries(mechcheck_highway INTERFACE hwy::hwy)
target_compile_definitions(mechcheck_highway INTERFACE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
target_compile_options(mechcheck_highway INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=fast>")
