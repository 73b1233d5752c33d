// The baseline for reading JSON: nlohmann's SAX parser over each line of a file, doing nothing with what it finds.
#include <fstream>
#include <iostream>

#include <nlohmann/json.hpp>

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape)
  if (count != 2) return 2;
  std::ifstream file(words[1]);
  std::size_t lines = 0;
  for (std::string line; std::getline(file, line); ++lines) {
    if (!nlohmann::json::accept(line)) return 1;  // This is sax_parse() with a handler that is empty.
  }
  std::cout << lines << '\n';
}
