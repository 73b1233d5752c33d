# Secrets in Marshal. See test_planted_secrets.py.
require 'bigdecimal'
require 'date'
require 'set'

Point = Struct.new(:x, :y)

class Customer
  def initialize(secret)
    @secret = secret
  end

  def to_s
    @secret.to_s
  end
end

class Tagged < String
  attr_accessor :tag
end

def planted(word, number, date)
  day = Date.iso8601(date)
  tagged = Tagged.new(word).tap { |text| text.tag = number }
  times = [day, day.to_datetime, Time.utc(day.year, day.mon, day.day), Time.new(day.year, day.mon, day.day, 0, 0, 0, '-08:00')]
  numbers = [-number, number + 0.5, BigDecimal("#{number}.25"), Rational(number, 1)]
  texts = [word.to_sym, word.b, word.encode('ISO-8859-1'), Regexp.new(word), tagged, RuntimeError.new(word)]
  containers = [{ word => number, number => date }, Hash.new(word), Set[word], Point.new(word, number), (number..)]
  [word, number, date, Customer.new(word), *times, *numbers, *texts, *containers]
end

def shown(item)
  case item
  when Tagged then "#{item} #{item.tag}"
  when Hash then "#{item} #{item.default}"
  when BigDecimal then item.to_s('F')
  else item.to_s
  end
end

verb, *secrets = ARGV
secrets.each_slice(3) { |word, number, date| puts [Marshal.dump(planted(word, number.to_i, date))].pack('m0') }
$stdin.each_line { |line| puts Marshal.load(line.unpack1('m')).map { |item| shown(item) }.join(' ') } if verb == 'read'
