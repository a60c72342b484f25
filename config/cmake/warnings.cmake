# Turns on the project's warnings for one of its own targets.
function(squaresort_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
    # GCC 12 reports overlapping copies in correct std::string code (its bug 105329).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
    # Clang 19 reports what the templates of libstdc++ 12 and STXXL use within themselves.
    $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>
    $<$<BOOL:${SQUARESORT_WERROR}>:-Werror>)
endfunction()
