// OpenSSL works on two buffers, and we move the bytes. So timeouts and errors are those of the socket, and no
// exception passes through C.
#include <array>
#include <system_error>
#include <vector>

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "lib/base/bytes.hpp"
#include "lib/base/display.hpp"
#include "lib/base/fail.hpp"
#include "lib/client/channel.hpp"

namespace rdbkit {
namespace {

std::string openssl_reason() {
  const unsigned long error = ERR_get_error();
  ERR_clear_error();
  if (ERR_GET_LIB(error) == ERR_LIB_SYS) return std::generic_category().message(ERR_GET_REASON(error));
  const char* reason = ERR_reason_error_string(error);
  return reason != nullptr ? reason : "the server closed the connection";
}

bool is_ip_address(const std::string& host) {
  std::array<char, sizeof(in6_addr)> bytes{};
  return ::inet_pton(AF_INET, host.c_str(), bytes.data()) == 1 ||
         ::inet_pton(AF_INET6, host.c_str(), bytes.data()) == 1;
}

bool is_certificate_of(X509* certificate, const std::string& host) {
  if (certificate == nullptr || host.empty()) return false;
  const bool is_address = is_ip_address(host);
  if (is_address && X509_check_ip_asc(certificate, host.c_str(), 0) == 1) return true;
  // Some hosted services give an address as the common name.
  const unsigned flags = is_address ? X509_CHECK_FLAG_NO_WILDCARDS : X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS;
  return X509_check_host(certificate, host.data(), host.size(), flags, nullptr) == 1;
}

const std::string& name_in_certificate(const ServerUrl& url) {
  return url.tls_name.empty() ? url.address.host : url.tls_name;
}

void check_loaded(int result, std::string_view option, const std::string& path) {
  if (result != 1) fail_in({.file = path}, ErrorCode::bad_argument, "{}: {}", option, openssl_reason());
}

void configure_tls(SSL_CTX* context, const InputOptions& options) {
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  if (options.tls_ca.empty()) {
    SSL_CTX_set_default_verify_paths(context);
  } else {
    check_loaded(SSL_CTX_load_verify_locations(context, options.tls_ca.c_str(), nullptr), "--tls-ca",
                 options.tls_ca);
  }
  if (options.tls_cert.empty()) return;
  const std::filesystem::path& key = options.tls_key.empty() ? options.tls_cert : options.tls_key;
  check_loaded(SSL_CTX_use_certificate_chain_file(context, options.tls_cert.c_str()), "--tls-cert",
               options.tls_cert);
  check_loaded(SSL_CTX_use_PrivateKey_file(context, key.c_str(), SSL_FILETYPE_PEM), "--tls-key", key);
}

class TlsChannel final : public Channel {
 public:
  TlsChannel(std::unique_ptr<Channel> socket, const ServerUrl& url, const InputOptions& options)
      : socket_(std::move(socket)), name_(url.name()), has_certificate_(!options.tls_cert.empty()) {
    const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
    if (!context) fail_in_tls();
    configure_tls(context.get(), options);
    session_.reset(SSL_new(context.get()));
    if (!session_) fail_in_tls();
    SSL_set_bio(session_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    const std::string& host = name_in_certificate(url);
    if (!is_ip_address(host)) SSL_set_tlsext_host_name(session_.get(), host.c_str());
  }

  void shake_hands(const ServerUrl& url) {
    try {
      complete([&] { return SSL_connect(session_.get()); });
    } catch (const SystemError& error) {
      if (SSL_get0_peer_certificate(session_.get()) != nullptr ||
          SSL_get_verify_result(session_.get()) != X509_V_OK)
        throw;
      fail_in(error.place(), ErrorCode::io, "{}; if this port does not use TLS, write redis://", error.message());
    }
    X509* const certificate = SSL_get0_peer_certificate(session_.get());
    const std::string& host = name_in_certificate(url);
    if (is_certificate_of(certificate, host) || is_certificate_of(certificate, url.vouching_host)) return;
    fail_in({.file = name_}, ErrorCode::io,
            "the server's certificate is not for {}; give the name that it is for as --tls-name", printable(host));
  }

  bool is_readable_within(std::chrono::milliseconds time) override {
    if (SSL_has_pending(session_.get()) == 1 || BIO_ctrl_pending(SSL_get_rbio(session_.get())) > 0) return true;
    return socket_->is_readable_within(time);
  }

  std::size_t read(char* into, std::size_t size) override {
    std::size_t got = 0;
    complete([&] { return SSL_read_ex(session_.get(), into, size, &got); });
    has_answered_ = true;
    return got;
  }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      std::size_t put = 0;
      complete(
          [&] { return SSL_write_ex(session_.get(), bytes.data(), std::min(bytes.size(), buffer_.size()), &put); });
      bytes.remove_prefix(put);
    }
  }

 private:
  // Repeats a call of OpenSSL until it has had the bytes that it needs.
  template <typename Step>
  void complete(const Step& step) {
    while (true) {
      const int result = step();
      if (result != 1 && SSL_get_error(session_.get(), result) != SSL_ERROR_WANT_READ) fail_in_tls();
      exchange(result != 1);
      if (result == 1) return;
    }
  }

  void exchange(bool needs_more) {
    try {
      for (std::size_t size = 0;
           BIO_read_ex(SSL_get_wbio(session_.get()), buffer_.data(), buffer_.size(), &size) == 1;)
        socket_->write({buffer_.data(), size});
      if (!needs_more) return;
      const std::size_t size = socket_->read(buffer_.data(), buffer_.size());
      BIO_write(SSL_get_rbio(session_.get()), buffer_.data(), static_cast<int>(size));
    } catch (const SystemError& error) {
      fail_in(error.place(), ErrorCode::io, "{}{}", error.message(), hint());
    }
  }

  // Under TLS 1.3, a server turns a client away only after the handshake.
  std::string_view hint() const {
    const bool is_turned_away = session_ && !has_answered_ && SSL_get0_peer_certificate(session_.get()) != nullptr;
    if (!is_turned_away) return "";
    return has_certificate_ ? "; it may not trust --tls-cert" : "; it may want --tls-cert and --tls-key";
  }

  [[noreturn]] void fail_in_tls() const {
    const long verdict = session_ ? SSL_get_verify_result(session_.get()) : X509_V_OK;
    if (verdict == X509_V_OK) fail_in({.file = name_}, ErrorCode::io, "TLS failed: {}{}", openssl_reason(), hint());
    fail_in({.file = name_}, ErrorCode::io,
            "the server's certificate is not trusted: {}; --tls-ca names its authority",
            X509_verify_cert_error_string(verdict));
  }

  std::unique_ptr<Channel> socket_;
  std::string name_;
  bool has_certificate_;
  bool has_answered_ = false;
  std::unique_ptr<SSL, decltype(&SSL_free)> session_{nullptr, SSL_free};
  std::vector<char> buffer_ = std::vector<char>(64 * kib);
};

}  // namespace

std::unique_ptr<Channel> start_tls(std::unique_ptr<Channel> socket, const ServerUrl& url,
                                   const InputOptions& options) {
  auto channel = std::make_unique<TlsChannel>(std::move(socket), url, options);
  channel->shake_hands(url);
  return channel;
}

}  // namespace rdbkit
