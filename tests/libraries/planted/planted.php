<?php
// Secrets in the form of serialize() or of igbinary, as the first argument says. See test_planted_secrets.py.
[, $format, $verb] = $argv;
[$dump, $load] = $format == 'igbinary' ? ['igbinary_serialize', 'igbinary_unserialize'] : ['serialize', 'unserialize'];

enum Tier { case Gold; }

class Customer {
    public Tier $tier = Tier::Gold;
    public function __construct(public $open, protected $guarded, private $hidden) {}
}

class Packed {
    public function __construct(private $secret) {}
    public function __serialize(): array { return [$this->secret]; }
    public function __unserialize(array $data): void { [$this->secret] = $data; }
}

foreach (array_chunk(array_slice($argv, 3), 3) as [$word, $number, $date]) {
    $number = (int) $number;
    $customer = new Customer($word, $number, new DateTimeImmutable($date, new DateTimeZone('Europe/Paris')));
    $maps = [[$word => -$number, $number => $number + 0.5], (object) [$word => $date], new ArrayObject([$word])];
    $value = [$word, $number, $date, $customer, $customer, new Packed($word), ...$maps, serialize([$word => $number])];
    $value[] = &$value[0];
    echo base64_encode($dump($value)), "\n";
}
while ($verb == 'read' && $line = fgets(STDIN)) {
    $value = $load(base64_decode($line)) ?: exit(1);
    echo "$value[0] $value[1] $value[2] ", strtr(print_r($value, true), "\n", ' '), "\n";
}
