"""The forms of the commands that random_commands.py makes, which says how a word in capitals is filled in."""

# Those of Redis 7.0 on its five oldest types.
BASIC = """
PING | ECHO V | SELECT 0/0/0/0/0/1/16/-1 | DBSIZE | KEYS */[lz]?/?1 | SCAN 0 count 999 match ?1
SCAN 0 count 99 type set
EXISTS K K | TYPE K | DEL K | UNLINK K spare | RENAME K spare | RENAME T T | RENAMENX K spare | MOVE K 1/0
COPY K spare | COPY K spare replace | COPY K spare db 1 replace | OBJECT encoding K | OBJECT encoding K
OBJECT encoding S | OBJECT encoding H | OBJECT encoding Z | OBJECT encoding T | OBJECT encoding spare
EXPIRE K 0/-5/9223372036854775807 | PEXPIRE K -1/9223372036854775807 | EXPIREAT K E | PEXPIREAT K M/1 C
EXPIREAT K E C C
TTL K | PTTL K | EXPIRETIME K | PEXPIRETIME K | PERSIST K
SET T V | SET T V nx/xx/get/keepttl | SET K V nx/xx get | SET T V exat E | SET T V pxat M keepttl/get
SET T V ex/px 0/-1
SETNX T V | SETEX T 0/x V | PSETEX T -1 V | GET T | GETSET T V | GETDEL T | GETEX T | GETEX T persist
GETEX T pxat M/1/0
MGET K K T | MSET T V T V | MSETNX T V spare V | STRLEN T | APPEND T V | GETRANGE T I I | SETRANGE T I V | INCR T
DECR T
INCRBY T N | DECRBY T N | INCRBYFLOAT T F | SET T N | SET T F | GETBIT T I | SETBIT T I 0/1/2 | BITCOUNT T
BITCOUNT T I I | BITCOUNT T I I bit/byte
LPUSH L V V V | RPUSH L V V V | RPUSH L V V V V V V | LPUSH L W W W W | LPUSHX L V | RPUSHX L V V | LPOP L | RPOP L
LPOP L I
RPOP L I | LMPOP 2 L L left/right | LMPOP 1 L left count I | LMOVE L L left/right left/right | RPOPLPUSH L K | LLEN L
LINDEX L I | LRANGE L I I | LRANGE L 0 -1 | LTRIM L 0/1/2 -1/-2/40 | LSET L I V | LINSERT L before/after W V
LREM L I W
LPOS L W | LPOS L W rank I count I | LPOS L W rank 1/-1 maxlen I
HSET H V V | HSET H W V W N W F | HMSET H W W | HSETNX H W V | HGET H W | HMGET H W V | HEXISTS H W | HSTRLEN H W
HLEN H
HDEL H W W | HKEYS H | HVALS H | HGETALL H | HINCRBY H W N | HINCRBYFLOAT H W F | HRANDFIELD H | HRANDFIELD H I
HRANDFIELD H I withvalues | HSCAN H 0 count 9999 match */1*
SADD S I I I | SADD S N N | SADD s2 V W | SREM S I W | SCARD S | SMEMBERS S | SISMEMBER S I | SMISMEMBER S I V
SMOVE S K I
SPOP S | SPOP S 0/1/2 | SRANDMEMBER S | SRANDMEMBER S I | SSCAN S 0 count 9999 match */-* | SINTER S S | SUNION S S S
SDIFF S S | SINTERSTORE spare S S | SUNIONSTORE spare S S | SDIFFSTORE spare S S | SDIFFSTORE spare s2 S S S S
SINTERCARD 2 S S | SINTERCARD 2/1/3 S S limit I
ZADD Z F V F W | ZADD Z F W F W F W | ZADD Z C ch F W F W | ZADD Z C incr F W | ZADD Z C C F W | ZINCRBY Z F W
ZREM Z W V
ZCARD Z | ZSCORE Z W | ZMSCORE Z W V | ZRANK Z W | ZREVRANK Z W | ZPOPMIN Z | ZPOPMAX Z 0/1/2/-1
ZMPOP 2 Z Z min/max count 1/2
ZRANDMEMBER Z | ZRANDMEMBER Z I withscores | ZSCAN Z 0 count 9999 | ZRANGE Z I I | ZRANGE Z I I rev withscores
ZRANGE Z B B byscore limit I I | ZRANGE Z B B byscore rev withscores | ZRANGE Z I I limit 1 -1/2
ZREVRANGE Z I I withscores
ZRANGEBYSCORE Z B B withscores | ZREVRANGEBYSCORE Z B B limit I I | ZCOUNT Z B B | ZRANGESTORE spare Z I I
ZRANGESTORE spare Z B B byscore rev limit 0/1 I | ZREMRANGEBYRANK Z 0/1/-2 1/-9 | ZREMRANGEBYSCORE Z F 0/-8
ZADD Y 0 W 0 W 0 V | ZRANGE Y X X bylex | ZRANGE Y X X bylex rev limit I I | ZRANGEBYLEX Y X X | ZREVRANGEBYLEX Y X X
ZLEXCOUNT Y X X | ZREMRANGEBYLEX Y X [2
ZUNION 2 Z Z withscores | ZUNION 3 Z S K weights F F F withscores | ZINTER 2 Z Z/S aggregate A withscores
ZDIFF 2 Z Z/S withscores
ZUNIONSTORE spare 2 Z Z weights F I aggregate A | ZINTERSTORE spare 3 Z Z Z weights F F F aggregate A
ZDIFFSTORE spare 2 Z/S Z
ZINTERCARD 2 Z Z | ZINTERCARD 2/0 Z S limit I | ZRANGE spare 0 -1 withscores
SWAPDB 0 0/0/1/16 | BLPOP L L 0.001 | BRPOP L 0.001/-1 | BRPOPLPUSH L L 0.001 | BLMOVE L L left right 0.001
BLMPOP 0.001 2 L L left count 1/2 | BZPOPMIN Z Z 0.001 | BZPOPMAX Z 0.001 | BZMPOP 0.001 1 Z min/max
"""
RARE = "FLUSHDB | FLUSHDB async/never | FLUSHALL sync/never | LTRIM L I I | ZREMRANGEBYRANK Z I I"

STREAMS = """
XADD STREAM NEWID W V | XADD STREAM NEWID f V g W | XADD STREAM NEWID f V g W | XADD STREAM NEWID f V g W
XADD STREAM nomkstream NEWID f V | XADD STREAM maxlen =/~ 20/40 NEWID f V | XADD STREAM minid ~ OLDID limit I NEWID f V
XADD STREAM ID f V | XTRIM STREAM maxlen =/~ 0/9/30/50/-1 | XTRIM STREAM minid =/~ OLDID | XDEL STREAM ID ID
XSETID STREAM ID/NEWID | XSETID STREAM NEWID entriesadded 90/900 maxdeletedid OLDID
XLEN STREAM/K | XRANGE STREAM BOUND BOUND | XRANGE STREAM BOUND + count I | XREVRANGE STREAM + BOUND count I
XLEN events | XRANGE events/K D D | XRANGE events D D count I | XREVRANGE events D D | XREVRANGE events + - count I
XREAD count I streams STREAM STREAM ID $/0
XGROUP create STREAM GROUP 0/$/ID | XGROUP create STREAM GROUP 0/$ mkstream entriesread -1/0/3
XGROUP setid STREAM GROUP 0/$/ID | XGROUP destroy STREAM g3 | XGROUP createconsumer/delconsumer STREAM GROUP WHO
XREADGROUP group GROUP WHO count 1/2/5 streams STREAM > | XREADGROUP group GROUP WHO count 3 streams STREAM STREAM > >
XREADGROUP group GROUP WHO count 2 noack streams STREAM > | XREADGROUP group GROUP WHO count 3 streams STREAM 0/ID
XACK STREAM GROUP ID ID ID | XCLAIM STREAM GROUP WHO 0 ID ID ID | XCLAIM STREAM GROUP WHO 0 ID ID force/justid
XCLAIM STREAM GROUP WHO 0 ID time 1700000000000 retrycount I force lastid OLDID
XAUTOCLAIM STREAM GROUP WHO 0 BOUND count 1/3 | XAUTOCLAIM STREAM GROUP WHO 0 0 count 2 justid
XPENDING STREAM GROUP | XPENDING STREAM GROUP BOUND + I | XPENDING STREAM GROUP - + 9 WHO
XINFO stream STREAM | XINFO stream STREAM full count 0/2 | XINFO groups STREAM | XINFO consumers STREAM GROUP
"""

# Strings and sorted sets that stand for something else, and what reads several types.
DERIVED = """
SET T V | RPUSH L I I | SADD S I I | ZADD Z F W | SET WEIGHT I | HSET record:1/record:2/record:3 f I | DEL spare/L/HLL
PFADD HLL V V V | PFADD HLL MANY | PFADD HLL/T | PFCOUNT HLL | PFCOUNT HLL HLL | PFMERGE HLL/spare HLL HLL | GET HLL
PFDEBUG encoding HLL | PFDEBUG todense/getreg spare
BITOP and/or/xor T/spare T T K | BITOP not spare T | BITFIELD_RO T get BITS I get BITS #2 | GET spare
BITFIELD T set BITS I N get BITS I | BITFIELD T overflow wrap/sat/fail incrby BITS #1/I N set BITS 3 N
SORT L/S | SORT L/S/Z alpha desc limit I I | SORT L/S store spare | SORT_RO L/Z by nosort desc/asc limit I I
SORT L/S by weight:* get # get weight:* get record:*->f store spare | SORT L/S by record:*->f desc get weight:*
SORT S by nosort store spare | LRANGE spare 0 -1
GEOADD GEO LON LAT W LON LAT W | GEOADD GEO nx/xx ch LON LAT W | GEOPOS GEO W W | GEOHASH GEO W W
GEODIST GEO W W UNIT | GEOSEARCH GEO fromlonlat LON LAT byradius FAR UNIT asc/desc withdist withhash withcoord
GEOSEARCH GEO frommember W bybox FAR FAR km asc count 1/3 | GEORADIUS GEO LON LAT FAR km store/storedist spare
GEOSEARCHSTORE spare GEO fromlonlat LON LAT byradius FAR km count 2/5 storedist
GEOSEARCHSTORE spare GEO frommember W bybox FAR FAR km count 2 any | GEORADIUS_RO GEO LON LAT FAR mi withdist desc
GEORADIUSBYMEMBER GEO W FAR km store spare | GEORADIUSBYMEMBER_RO GEO W FAR km | ZRANGE spare 0 -1
FUNCTION load LIBRARY | FUNCTION load replace LIBRARY | FUNCTION delete first/second | FUNCTION flush sync/never
"""

FIELD_EXPIRY = """
HSET H W V W I W W | HDEL H W | HINCRBY H W I | HGETALL H | COPY H spare replace | HEXPIREAT H E fields 2 W W
HPEXPIREAT H M/1 fields 2 W W | HPEXPIREAT H M C fields 2 W W | HEXPIRE H 0/-1 fields 1 W | HPEXPIRE H 0 C fields 1 W
HTTL H fields 1 none | HPTTL H fields 1 none | HEXPIRETIME H fields 2 W W | HPEXPIRETIME H/spare fields 2 W W
HPERSIST H fields 2 W W | HGETEX H pxat M/1 fields 2 W W | HGETEX H persist fields 1 W | HGETDEL H fields 2 W W
HSETEX H fields 1 W V | HSETEX H fnx/fxx pxat M/1 fields 2 W V W V | HSETEX H keepttl fields 1 W V
MSETEX 2 T V T V | MSETEX 2 T V spare V nx/xx pxat M | MSETEX 1 T W keepttl | SET T W | SET T W ifeq W | PEXPIRETIME T
"""
REDIS_8 = """
SET T W ifne W | DELEX T | DELEX T ifeq/ifne W | DIGEST T | BITOP diff/diff1/andor/one spare T T T | GET spare
XDELEX STREAM REFERENCES ids 2 ID ID | XACKDEL STREAM GROUP REFERENCES ids 3 ID ID ID
XTRIM STREAM maxlen =/~ 9/30 REFERENCES | XADD STREAM REFERENCES maxlen 30 NEWID f V
XNACK STREAM GROUP silent/fail/fatal ids 3 ID ID ID | XNACK STREAM GROUP fail ids 1 ID retrycount I force
XCFGSET STREAM idmp-duration 86400 idmp-maxsize 2/5
ARSET ARRAY I V V | ARMSET ARRAY I V 9000000/I V | ARDEL ARRAY I I | ARDELRANGE ARRAY I I | ARINSERT ARRAY V V
ARRING ARRAY 3/5/5 V V | ARSEEK ARRAY I | ARNEXT ARRAY | ARGET ARRAY I | ARMGET ARRAY I I | ARGETRANGE ARRAY I I
ARSCAN ARRAY I I | ARSCAN ARRAY 99 0 limit I | ARCOUNT ARRAY | ARLEN ARRAY
"""
VALKEY_9 = "DELIFEQ T W | HSETEX H nx/xx fields 1 W V"

# What each real server is asked beyond BASIC.
FURTHER = {
    "redis-7.0": STREAMS + DERIVED,
    "redis-8.8": STREAMS + DERIVED + FIELD_EXPIRY + REDIS_8,
    "valkey-9.1": STREAMS + DERIVED + FIELD_EXPIRY + VALKEY_9,
}

# Their results depend on the clock or on chance, and a server logs what came of them.
SETTLED_BY_THE_LOG = """
SETEX T 9000 V | SET T V ex/px 9000000 | EXPIRE K 9000 | GETEX T ex 9000 | XADD clock * f V
XADD clock maxlen ~ 9 * f V
XGROUP create clock g 0 | XREADGROUP group g WHO count 2 streams clock > | SPOP S 1/3/99 | HEXPIRE H 9000 fields 2 W W
XADD clock idmp p W * f V | XADD clock idmpauto p * f W | INCREX T byint 3 ex 9000 | EVAL SCRIPT 2 T L V
"""
