# A project of its own, as a user would write it. check.sh puts the manual's examples here.
cmake_minimum_required(VERSION 3.18)
project(outside LANGUAGES CXX)

find_package(squaresort REQUIRED)
file(GLOB examples example*.cpp)
foreach(example ${examples})
  get_filename_component(name ${example} NAME_WE)
  add_executable(${name} ${example})
  target_link_libraries(${name} PRIVATE squaresort::squaresort)
endforeach()
