// The geometry of geo sets. A member's score is the cell that it lies in, of a grid of 2^26 by 2^26: bit i of the row
// is bit 2i of the score, and bit i of the column is bit 2i + 1.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rdbkit {

struct GeoPoint {
  static constexpr double greatest_longitude = 180;
  static constexpr double greatest_latitude = 85.05112878;

  // The centre of that cell.
  static GeoPoint of_score(double score);
  std::uint64_t score() const;
  // The standard geohash, whose grid reaches the poles.
  std::string geohash() const;

  double longitude = 0;
  double latitude = 0;
};

// In metres. The shortcut is for two points on one meridian, and changes the last digits.
double geo_distance(GeoPoint from, GeoPoint to, bool takes_shortcut);

struct GeoArea {
  enum class Shape { circle, box, polygon };

  struct Scores {
    double minimum;
    double end;  // Not included.
  };

  // The polygon's centre is the direction of the sum of its corners.
  static GeoArea of_polygon(std::vector<GeoPoint> corners);

  // From the centre, in metres. Nothing if the point lies outside.
  std::optional<double> distance_to(GeoPoint point, bool takes_shortcut) const;
  // Ranges that cover it, in the order in which a server goes through them.
  std::vector<Scores> scores_to_search() const;

  Shape shape = Shape::circle;
  GeoPoint centre;
  // From the centre to the edge, in metres. For a circle both are the radius.
  double half_width = 0;
  double half_height = 0;
  std::vector<GeoPoint> corners;
};

}  // namespace rdbkit
