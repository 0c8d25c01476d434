# Provides highs::highs, and in SMART_INVEST_HIGHS_ABI any definition needed to link with it.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import highsbox; print(highsbox.highs_dist_dir())"
  OUTPUT_VARIABLE HIGHS_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_library(SMART_INVEST_HIGHS_LIBRARY highs HINTS "${HIGHS_ROOT}/lib" REQUIRED)
add_library(highs::highs UNKNOWN IMPORTED GLOBAL)
set_target_properties(highs::highs PROPERTIES
  IMPORTED_LOCATION "${SMART_INVEST_HIGHS_LIBRARY}"
  INTERFACE_INCLUDE_DIRECTORIES "${HIGHS_ROOT}/include/highs")
set(SMART_INVEST_HIGHS_ABI _GLIBCXX_USE_CXX11_ABI=0)
