# A project of its own, as a user would write it. check.sh puts the examples of docs/api.md here.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

find_package(squaresort REQUIRED)
file(GLOB examples example*.cpp)
foreach(example ${examples})
  cmake_path(GET example STEM name)
  add_executable(${name} ${example})
  target_link_libraries(${name} PRIVATE squaresort::squaresort)
endforeach()
