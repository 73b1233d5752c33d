# shellcheck shell=bash
# Sourced by tools/run, tools/check, tools/lint and .ci/run. All that it prints goes to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# A need is a Debian package and a way to tell that its contents are there: "package=kind:name".
build_needs=(
  "g++=command:c++" cmake=command:cmake ninja-build=command:ninja pkg-config=command:pkg-config
  libcli11-dev=header:CLI/CLI.hpp nlohmann-json3-dev=header:nlohmann/json.hpp libfmt-dev=library:fmt
  libxxhash-dev=library:libxxhash liblua5.1-0-dev=library:lua5.1 libedit-dev=library:libedit
  libzstd-dev=library:libzstd zlib1g-dev=library:zlib liblz4-dev=library:liblz4 libssl-dev=library:libssl
  libre2-dev=library:re2 libsqlite3-dev=library:sqlite3 libsimdjson-dev=header:simdjson.h
  libisal-dev=library:libisal libarchive-dev=library:libarchive libutf8proc-dev=library:libutf8proc
  liblzma-dev=library:liblzma
)
# shellcheck disable=SC2034  # The scripts that source this file use it.
test_needs=(
  doctest-dev=header:doctest/doctest.h liblzf-dev=library:liblzf redis-tools=command:redis-check-rdb
  python3-jsonschema=python:jsonschema time=command:/usr/bin/time zstd=command:zstd lz4=command:lz4
  jq=command:jq sqlite3=command:sqlite3 openssl=command:openssl zip=command:zip xz-utils=command:xz
  bzip2=command:bzip2
)
# shellcheck disable=SC2034  # Likewise.
further_test_needs=(
  chromium=command:chromium python3-distributed=python:distributed python3-cryptography=python:cryptography
  dpkg-dev=command:dpkg-shlibdeps file=command:file git=command:git python3-pandas=python:pandas
  zsh=command:zsh fish=command:fish python3-django=python:django python3-msgpack=python:msgpack python3-tz=python:pytz
  ruby=command:ruby ruby-activesupport=ruby:active_support default-jdk-headless=command:javac
  php-cli=command:php php-igbinary=php:igbinary php-redis=php:redis
  python3-django-redis=python:django_redis python3-celery=python:celery python3-rq=python:rq python3-pytest=command:pytest
  ruby-sidekiq=ruby:sidekiq busybox-static=command:busybox ca-certificates=command:update-ca-certificates
)

is_present() {
  local name=${1#*:}
  case $1 in
    command:*) command -v "$name" ;;
    library:*) pkg-config --exists "$name" ;;
    header:*) printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$name" | c++ -E -x c++ - ;;
    fuzzer:*) compgen -G "$("$name" -print-resource-dir)/lib/*/libclang_rt.fuzzer*" ;;
    python:*) /usr/bin/python3 -c "import $name" ;;
    ruby:*) ruby -e "require '$name'" ;;
    php:*) php --ri "$name" ;;
  esac >/dev/null 2>&1
}

install_needs() {
  local need missing=() as_root=()
  for need in "$@"; do
    is_present "${need#*=}" || missing+=("${need%%=*}")
  done
  ((${#missing[@]} > 0)) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "rdbkit needs these Debian packages, or their like on this system: ${missing[*]}"
    return 1
  fi
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing with apt-get: ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
} >&2 </dev/null

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$root/$1 generator=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S "$root" -B "$folder" --log-level=WARNING "${generator[@]}" "$@"
} >&2 </dev/null

# build FOLDER [TARGET]
build() {
  cmake --build "$root/$1" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "${2:-all}"
} >&2 </dev/null

# Newer servers than Debian's, to judge what is written for them. It fails if one cannot be had.
install_newer_servers() {
  local server name
  for server in redis=8.8 valkey=9.1; do
    name=${server%=*}
    [[ -x $root/build-servers/$name/bin/$name-server ]] ||
      micromamba create --yes --quiet --channel conda-forge --prefix "$root/build-servers/$name" "$name-server=${server#*=}" ||
      { echo "Could not install $name-server with micromamba, so its tests cannot run." && return 1; }
  done
} >&2 </dev/null

# Two readers that judge our Parquet. Debian 12 has neither.
install_parquet_readers() {
  "$root/build-readers/bin/python" -c "import duckdb, pandas, pyarrow" 2>/dev/null ||
    micromamba create --yes --quiet --channel conda-forge --prefix "$root/build-readers" python pyarrow python-duckdb pandas
} >&2 </dev/null

install_build_needs() { install_needs "${build_needs[@]}" "$@"; }
