// Secrets in Java's serialization. See test_planted_secrets.py.
import java.io.*;
import java.math.*;
import java.time.*;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;

public class Planted {
    enum Tier { GOLD }

    record Customer(String name, int small, long large, double real, char[] letters, byte[] bytes, int[] numbers, Tier tier)
            implements Serializable {
        public String toString() {
            String arrays = new String(letters) + " " + new String(bytes) + " " + Arrays.toString(numbers);
            return "%s %d %d %.1f %s %s".formatted(name, small, large, real, arrays, tier);
        }
    }

    static List<Object> planted(String word, int number, LocalDate day) throws IOException {
        Instant midnight = day.atStartOfDay(ZoneOffset.UTC).toInstant();
        int[] numbers = {number};
        return new ArrayList<>(List.of(
                word, number, day, (long) -number, BigInteger.valueOf(number), new BigDecimal(number + ".25"),
                new Customer(word, number, number, number + 0.5, word.toCharArray(), word.getBytes(), numbers, Tier.GOLD),
                day.atStartOfDay(), day.atStartOfDay(ZoneId.of("UTC")), midnight, Date.from(midnight), YearMonth.from(day),
                MonthDay.from(day), UUID.randomUUID(), Period.ofDays(number), new HashMap<>(Map.of(word, number)),
                new ConcurrentHashMap<>(Map.of(number, word)), Set.of(word), new TreeSet<>(Set.of(word)),
                new Vector<>(List.of(word)), new StringBuffer(word), new StringBuilder(word), "\uD83D\uDE42 " + word,
                new java.net.URL("https://" + word + ".org/" + number), Currency.getInstance("EUR"), Locale.FRANCE,
                TimeZone.getTimeZone("Asia/Tokyo"), java.net.InetAddress.getByAddress(word, new byte[] {10, 9, 8, 7}),
                new GregorianCalendar()));
    }

    public static void main(String[] arguments) throws Exception {
        for (int at = 1; at < arguments.length; at += 3) {
            var bytes = new ByteArrayOutputStream();
            try (var out = new ObjectOutputStream(bytes)) {
                out.writeObject(planted(arguments[at], Integer.parseInt(arguments[at + 1]), LocalDate.parse(arguments[at + 2])));
            }
            System.out.println(Base64.getEncoder().encodeToString(bytes.toByteArray()));
        }
        for (var lines = new Scanner(System.in); arguments[0].equals("read") && lines.hasNext();) {
            var stored = new ByteArrayInputStream(Base64.getDecoder().decode(lines.next()));
            for (Object item : (List<?>) new ObjectInputStream(stored).readObject()) {
                System.out.print((item instanceof Date date ? date.toInstant() : item) + " ");
            }
            System.out.println();
        }
    }
}
