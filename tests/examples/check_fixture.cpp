#include <iostream>

#include <rdbkit/convert.hpp>
#include <rdbkit/diff.hpp>
#include <rdbkit/validate.hpp>

int main(int, char** argv) {
  const char* fixture = argv[1];
  const auto written = rdbkit::convert(fixture, "fixture.rdb", {.target = "valkey-8.0", .replace = true});
  std::cout << "wrote " << written.keys << " keys\n";

  const auto checked = rdbkit::validate("fixture.rdb", {.target = "valkey-8.0"});
  std::cout << checked.text;

  const auto compared = rdbkit::diff(fixture, "fixture.rdb", {.filter = {.key = {"user:*"}}});
  for (const auto& difference : compared.differences) std::cout << difference.name << " differs\n";
  std::cout << compared.text;
  return checked.valid() && compared.equal() ? 0 : 1;
}
