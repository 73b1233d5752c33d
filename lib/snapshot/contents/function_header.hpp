// The first line of a function library: #!lua name=mylib
#pragma once

#include <string>
#include <string_view>

namespace rdbkit {

struct FunctionHeader {
  std::string engine;  // In lower case.
  std::string name;
  std::string_view body;  // From the end of the first line on.
  std::string problem;    // Why a server would refuse the line, if it would.
};

FunctionHeader parse_function_header(std::string_view source);

}  // namespace rdbkit
