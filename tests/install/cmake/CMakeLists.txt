# A user's project. EXAMPLES is the folder docs/examples.
cmake_minimum_required(VERSION 3.10)
project(user C CXX)

find_package(rowmerge 99 QUIET)
if(rowmerge_FOUND)
  message(FATAL_ERROR "a release of the future was found")
endif()
find_package(rowmerge 1.1 REQUIRED)
find_package(rowmerge REQUIRED)

add_executable(first ${EXAMPLES}/first.c)
target_link_libraries(first rowmerge::rowmerge)

find_package(Eigen3 3.3 QUIET NO_MODULE)
if(Eigen3_FOUND)
  add_executable(eigen eigen.cpp)
  target_link_libraries(eigen rowmerge::rowmerge Eigen3::Eigen)
  target_compile_options(eigen PRIVATE -Wall -Wextra -Werror)
  # Or the warnings about our header would be hidden.
  set_target_properties(eigen PROPERTIES CXX_STANDARD 11 NO_SYSTEM_FROM_IMPORTED ON)
  target_include_directories(eigen SYSTEM PRIVATE ${EIGEN3_INCLUDE_DIRS})
endif()
