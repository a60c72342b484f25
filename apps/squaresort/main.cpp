#include "squaresort/commands.hpp"

#include <vector>

int main(int argc, char** argv) {
  return squaresort::cli::run_program(std::vector<std::string>(argv + 1, argv + argc));
}
