# Sets IREX_HAS_CXX if there is a C++17 compiler with the strings that IREX 10 libraries have.
include_guard(GLOBAL)
include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  set(CMAKE_CXX_STANDARD 17)
  include(CheckCXXSourceCompiles)
  check_cxx_source_compiles("
    #include <cstddef>
    static_assert(_GLIBCXX_USE_CXX11_ABI && __cplusplus >= 201703);
    int main() {}" IREX_HAS_CXX)
endif()
if(NOT IREX_HAS_CXX)
  message(WARNING "No C++17 compiler with libstdc++ was found, so IREX 10 libraries are left out")
endif()
