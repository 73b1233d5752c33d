#include "loss_printer.hpp"

#include "base/display.hpp"
#include "base/fail.hpp"

namespace rdbkit {

LossCallback loss_printer(bool allow_loss, ProgressBar& progress) {
  constexpr std::uint64_t most_refusals_shown = 50;
  return [allow_loss, &progress, shown = std::uint64_t{0}](const Loss& loss) mutable {
    if (!allow_loss && ++shown > most_refusals_shown) return;
    progress.erase();
    tell_user(
        fmt::format("{}: {}: {}", printable(loss.place.file), describe_position(loss.place),
                    printable(allow_loss ? fmt::format("dropped {}, which {} cannot hold", loss.what, loss.holder)
                                         : fmt::format("{} cannot hold {}", loss.holder, loss.what))));
  };
}

}  // namespace rdbkit
