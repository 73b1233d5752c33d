// How the kinds of loss are spelled.
#pragma once

#include <string>
#include <vector>

#include <rdbkit/loss.hpp>

namespace rdbkit {

std::vector<std::string> loss_kind_names();
// Of a list such as "torn-tail,functions", or of "all". Throws bad_argument.
LossKinds parse_loss_kinds(std::string_view list);
// "--allow-loss=torn-tail,functions"
std::string allow_loss_option(LossKinds kinds);

}  // namespace rdbkit
