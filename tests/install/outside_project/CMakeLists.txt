cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES NONE)

find_package(mechcheck REQUIRED)
enable_testing()
mechcheck_add_test(NAME sound CATALOGUE "${SOUND}" ARGS --mechanism pas)
mechcheck_add_test(NAME faulty CATALOGUE "${FAULTY}" ARGS --only "metadata.*")
