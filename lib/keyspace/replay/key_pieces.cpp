#include "lib/keyspace/replay/key_pieces.hpp"

#include <algorithm>

#include "lib/io/range_copier.hpp"

namespace rdbkit {

Output& KeyPieces::Writer::piece_for(std::uint64_t db, bool expires, bool is_range) {
  if (pieces_.empty() || pieces_.back().db != db || pieces_.back().order != order_ ||
      pieces_.back().is_ranges != is_range) {
    close_piece();
    pieces_.push_back({&spool_, db, order_, is_range, spool_.size()});
  }
  ++pieces_.back().keys;
  pieces_.back().expiring_keys += expires ? 1U : 0U;
  return spool_.out();
}

void KeyPieces::Writer::close_piece() {
  if (range_from_ != range_to_) {
    spool_.out().write_number(range_from_);
    spool_.out().write_number(range_to_);
    range_from_ = range_to_;
  }
  if (!pieces_.empty()) pieces_.back().to = spool_.size();
}

void KeyPieces::Writer::add_stored_key(std::uint64_t db, bool expires, std::uint64_t from, std::uint64_t to) {
  piece_for(db, expires, true);
  if (from != range_to_) {
    close_piece();
    range_from_ = from;
  }
  range_to_ = to;
}

KeyPieces::Writer& KeyPieces::new_writer() {
  const std::lock_guard lock(mutex_);
  return writers_.emplace_back();
}

std::uint64_t KeyPieces::write_to(Output& out, Encoder& encoder, const InputFile* snapshot) {
  std::vector<Writer::Piece> pieces;
  for (Writer& writer : writers_) {
    writer.close_piece();
    pieces.insert(pieces.end(), writer.pieces_.begin(), writer.pieces_.end());
  }
  std::ranges::stable_sort(pieces, [](const Writer::Piece& left, const Writer::Piece& right) {
    return std::pair(left.db, left.order) < std::pair(right.db, right.order);
  });

  std::uint64_t keys = 0;
  for (auto piece = pieces.begin(); piece != pieces.end(); ++piece) {
    if (piece == pieces.begin() || piece[-1].db != piece->db) {
      Record hint{.kind = RecordKind::size_hint};
      for (auto later = piece; later != pieces.end() && later->db == piece->db; ++later) {
        hint.keys += later->keys;
        hint.expiring_keys += later->expiring_keys;
      }
      out.write(select_bytes(piece->db));
      encoder.write(out, hint, {});
      keys += hint.keys;
    }

    Input input = piece->spool->read(piece->from, piece->to - piece->from);
    if (!piece->is_ranges) {
      input.drain(out);
      continue;
    }
    RangeCopier copier(snapshot->read_from(load<std::uint64_t>(input.peek(8).data())), out);
    while (!input.at_end()) {
      const auto from = input.take_number<std::uint64_t>("start");
      copier.copy(from, input.take_number<std::uint64_t>("end"));
    }
    copier.flush();
  }
  return keys;
}

}  // namespace rdbkit
