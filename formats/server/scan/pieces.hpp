// Reads a value by many short commands, where one DUMP would block the server.
#pragma once

#include <rdbkit/value.hpp>

#include "lib/client/connection.hpp"
#include "lib/snapshot/spec/release.hpp"

namespace rdbkit {

// The pieces cannot give the value: it has changed meanwhile, or a command for them is refused.
struct PiecesFailed {};

struct PiecedKey {
  // These two throw PiecesFailed for a refusal.
  Reply ask(std::initializer_list<Element> words) const;
  Reply next_reply() const;
  // So many of its elements make a piece.
  std::int64_t count_in_piece(std::int64_t length) const;

  Connection& server;
  const Release& release;
  std::string_view name;
  std::uint64_t bytes = 0;  // That it takes in the server's memory, about.
  std::uint64_t piece_bytes = 0;
};

// The command that tells how many elements a value has, or bytes if it is a string. Empty if it cannot come in pieces.
std::string_view length_command(std::optional<Type> type);

// Of a stream, they give what it was when they began. For any other type the caller must WATCH the key.
void read_pieces(const PiecedKey& key, Type type, ValueVisitor& visitor);
void read_stream_pieces(const PiecedKey& key, ValueVisitor& visitor);

}  // namespace rdbkit
