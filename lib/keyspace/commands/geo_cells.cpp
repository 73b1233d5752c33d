#include "lib/keyspace/commands/geo_cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace rdbkit {
namespace {

constexpr int finest_level = 26;
constexpr double earth_radius = 6372797.560856;
constexpr double radians_per_degree = std::numbers::pi / 180;

double radians(double angle) { return angle * radians_per_degree; }
double degrees(double angle) { return angle / radians_per_degree; }

// One side of a grid with 2^level cells, from -limit to limit degrees.
struct GridAxis {
  std::uint64_t cell_of(double angle) const {
    return static_cast<std::uint64_t>(std::ldexp((angle + limit) / (2 * limit), level));
  }
  double start_of(std::uint64_t cell) const {
    return -limit + std::ldexp(static_cast<double>(cell), -level) * (2 * limit);
  }
  double middle_of(std::uint64_t cell) const {
    return std::clamp((start_of(cell) + start_of(cell + 1)) / 2, -limit, limit);
  }
  // It wraps round at the ends.
  std::uint64_t moved(std::uint64_t cell, int steps) const {
    return steps == 0 ? cell : (cell + static_cast<std::uint64_t>(steps)) % (std::uint64_t{1} << level);
  }

  double limit;
  int level = finest_level;
};

// Puts a zero above each bit.
std::uint64_t spread_bits(std::uint64_t bits) {
  std::uint64_t spread = 0;
  for (unsigned bit = 0; bit < 32; ++bit) spread |= (bits >> bit & 1) << 2 * bit;
  return spread;
}

std::uint64_t even_bits(std::uint64_t bits) {
  std::uint64_t even = 0;
  for (unsigned bit = 0; bit < 32; ++bit) even |= (bits >> 2 * bit & 1) << bit;
  return even;
}

std::uint64_t cell_number(std::uint64_t column, std::uint64_t row) {
  return spread_bits(column) << 1 | spread_bits(row);
}

double meridian_distance(GeoPoint from, GeoPoint to) {
  return earth_radius * std::fabs(radians(to.latitude) - radians(from.latitude));
}

// By the even-odd rule, on plain degrees.
bool is_in_polygon(GeoPoint point, const std::vector<GeoPoint>& corners) {
  bool is_inside = false;
  GeoPoint end = corners.back();
  for (const GeoPoint start : corners) {
    if ((start.latitude > point.latitude) != (end.latitude > point.latitude)) {
      const double crossing =
          (end.longitude - start.longitude) * (point.latitude - start.latitude) / (end.latitude - start.latitude) +
          start.longitude;
      is_inside ^= point.longitude < crossing;
    }
    end = start;
  }
  return is_inside;
}

// The level at which nine cells are likely to cover a circle. Cells narrow towards the poles.
int level_for(double radius, double latitude) {
  constexpr double half_equator = 20037726.37;
  if (radius == 0) return finest_level;
  int level = -1;
  for (; radius < half_equator; radius *= 2) ++level;
  if (std::fabs(latitude) > 66) --level;
  if (std::fabs(latitude) > 80) --level;
  return std::clamp(level, 1, finest_level);
}

// An area along one axis, with the cell that its centre is in.
struct AxisExtent {
  std::uint64_t cell() const { return axis.cell_of(centre); }

  bool is_covered_by_neighbours() const {
    return axis.start_of(axis.moved(cell(), 1) + 1) >= centre + reach &&
           axis.start_of(axis.moved(cell(), -1)) <= centre - reach;
  }

  bool needs_neighbour(int step) const {
    if (step == 0 || axis.level < 2) return true;
    return step < 0 ? axis.start_of(cell()) >= centre - reach : axis.start_of(cell() + 1) <= centre + reach;
  }

  GridAxis axis;
  double centre;
  double reach;  // In degrees.
};

}  // namespace

GeoPoint GeoPoint::of_score(double score) {
  // A score that GEOADD did not make is converted as by a server on x86.
  std::uint64_t bits = score >= 0 && score < 0x1p64 ? static_cast<std::uint64_t>(score) : 0;
  if (score < 0) bits = static_cast<std::uint64_t>(static_cast<std::int64_t>(std::max(score, -0x1p63)));
  return {GridAxis{greatest_longitude}.middle_of(even_bits(bits >> 1)),
          GridAxis{greatest_latitude}.middle_of(even_bits(bits))};
}

std::uint64_t GeoPoint::score() const {
  return cell_number(GridAxis{greatest_longitude}.cell_of(longitude),
                     GridAxis{greatest_latitude}.cell_of(latitude));
}

// Of its 11 characters, the 52 bits fill only ten.
std::string GeoPoint::geohash() const {
  constexpr std::string_view alphabet = "0123456789bcdefghjkmnpqrstuvwxyz";
  const std::uint64_t bits =
      cell_number(GridAxis{greatest_longitude}.cell_of(longitude), GridAxis{90}.cell_of(latitude));
  std::string text;
  for (int shift = 2 * finest_level - 5; shift >= 0; shift -= 5) text += alphabet[bits >> shift & 31];
  return text + '0';
}

double geo_distance(GeoPoint from, GeoPoint to, bool takes_shortcut) {
  const double across = std::sin((radians(to.longitude) - radians(from.longitude)) / 2);
  if (across == 0 && takes_shortcut) return meridian_distance(from, to);
  const double along = std::sin((radians(to.latitude) - radians(from.latitude)) / 2);
  const double haversine =
      along * along + std::cos(radians(from.latitude)) * std::cos(radians(to.latitude)) * across * across;
  return 2 * earth_radius * std::asin(std::sqrt(std::min(haversine, 1.0)));
}

GeoArea GeoArea::of_polygon(std::vector<GeoPoint> corners) {
  double x = 0;
  double y = 0;
  double z = 0;
  for (const GeoPoint corner : corners) {
    x += std::cos(radians(corner.latitude)) * std::cos(radians(corner.longitude));
    y += std::cos(radians(corner.latitude)) * std::sin(radians(corner.longitude));
    z += std::sin(radians(corner.latitude));
  }
  const GeoPoint centre{degrees(std::atan2(y, x)), degrees(std::atan2(z, std::sqrt(x * x + y * y)))};
  return {.shape = Shape::polygon, .centre = centre, .corners = std::move(corners)};
}

std::optional<double> GeoArea::distance_to(GeoPoint point, bool takes_shortcut) const {
  if (shape == Shape::polygon && !is_in_polygon(point, corners)) return std::nullopt;
  if (shape == Shape::box) {
    if (meridian_distance(point, centre) > half_height) return std::nullopt;
    if (geo_distance(point, {centre.longitude, point.latitude}, takes_shortcut) > half_width) return std::nullopt;
  }
  const double distance = geo_distance(centre, point, takes_shortcut);
  if (shape == Shape::circle && distance > half_width) return std::nullopt;
  return distance;
}

std::vector<GeoArea::Scores> GeoArea::scores_to_search() const {
  if (shape == Shape::polygon) return {{0, 0x1p54}};

  const double radius = shape == Shape::circle ? half_width : std::hypot(half_width, half_height);
  const int level = level_for(radius, centre.latitude);
  AxisExtent rows{{GeoPoint::greatest_latitude, level}, centre.latitude, degrees(half_height / earth_radius)};
  const double poleward = centre.latitude < 0 ? centre.latitude - rows.reach : centre.latitude + rows.reach;
  AxisExtent columns{{GeoPoint::greatest_longitude, level},
                     centre.longitude,
                     degrees(half_width / earth_radius / std::cos(radians(poleward)))};
  if (level > 1 && !(rows.is_covered_by_neighbours() && columns.is_covered_by_neighbours())) {
    --rows.axis.level;
    --columns.axis.level;
  }

  // East and north of the centre's cell.
  constexpr std::array<std::pair<int, int>, 9> neighbours = {
      {{0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};
  const double cell_size = std::ldexp(1, 2 * (finest_level - rows.axis.level));
  std::vector<Scores> ranges;
  for (const auto& [east, north] : neighbours) {
    if (!columns.needs_neighbour(east) || !rows.needs_neighbour(north)) continue;
    const std::uint64_t cell =
        cell_number(columns.axis.moved(columns.cell(), east), rows.axis.moved(rows.cell(), north));
    const double minimum = static_cast<double>(cell) * cell_size;
    const auto is_same = [&](const Scores& known) { return known.minimum == minimum; };
    if (std::none_of(ranges.begin(), ranges.end(), is_same)) ranges.push_back({minimum, minimum + cell_size});
  }
  return ranges;
}

}  // namespace rdbkit
