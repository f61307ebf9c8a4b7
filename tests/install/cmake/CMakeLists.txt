cmake_minimum_required(VERSION 3.16)
project(user C CXX)
find_package(clq ${WANTED_VERSION} REQUIRED)

add_executable(user_c user.c)
add_executable(user_cpp user.cpp)
target_compile_features(user_cpp PRIVATE cxx_std_17)
target_link_libraries(user_c ${WANTED_TARGET})
target_link_libraries(user_cpp ${WANTED_TARGET})
