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

ReadingOptions reading_options(bool allow_loss, bool try_newer, ProgressBar& progress) {
  const auto on_trailer = [allow_loss, &progress](const Trailer& trailer) {
    if (trailer.kind == Trailer::Kind::padding) return;
    if (!allow_loss) refuse_if_data(trailer, "add --allow-loss");
    progress.erase();
    const std::string position = describe_position(trailer.place);
    tell_user(fmt::format("{}{}: left out what comes with the snapshot: {}", printable(trailer.place.file),
                          position.empty() ? "" : ": " + position, trailer.description));
  };
  return {.progress = progress.callback(),
          .on_trailer = on_trailer,
          .tries_newer = try_newer,
          .warnings = &user_warnings()};
}

}  // namespace rdbkit
