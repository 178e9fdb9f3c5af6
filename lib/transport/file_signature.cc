// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_signature.h"

#include "util/byte_order.h"

#include <sodium.h>

#include <stdexcept>

namespace gr::uep
{

namespace
{

static_assert(signature_size == 1 + sizeof(file_hash) + crypto_sign_ed25519_BYTES);

void start_sodium()
{
    static const bool started = sodium_init() >= 0;
    if (!started)
        throw std::runtime_error("libsodium cannot start");
}

struct key_pair {
    explicit key_pair(const file_key& seed)
    {
        start_sodium();
        crypto_sign_ed25519_seed_keypair(public_key.data(), secret, seed.data());
    }
    ~key_pair() { sodium_memzero(secret, sizeof secret); }

    file_key public_key;
    uint8_t secret[crypto_sign_ed25519_SECRETKEYBYTES];
};

using message = std::vector<uint8_t>;

// The prefix gives domain separation: a signature that the key made for one purpose cannot pass for
// another.
message prefixed(const std::string& prefix, byte_span bytes)
{
    message whole(prefix.size() + bytes.size);
    std::copy_n(bytes.data, bytes.size, std::copy(prefix.begin(), prefix.end(), whole.begin()));
    return whole;
}

message file_message(const manifest& description, const file_hash& hash,
                     const std::string& prefix = "gr-uep file 1")
{
    auto fields = serialize(description);
    fields.insert(fields.end(), hash.begin(), hash.end());
    return prefixed(prefix, {fields.data(), fields.size()});
}

message date_message(const manifest& description, const file_hash& hash, const uint8_t* date)
{
    message whole = file_message(description, hash, "gr-uep date 1");
    whole.insert(whole.end(), date, date + 8);
    return whole;
}

message list_message(byte_span list) { return prefixed("gr-uep list 1", list); }

void append_signature(std::vector<uint8_t>& bytes, const message& text, const file_key& secret_key)
{
    bytes.resize(bytes.size() + ed25519_size);
    crypto_sign_ed25519_detached(&bytes[bytes.size() - ed25519_size], nullptr, text.data(),
                                 text.size(), key_pair(secret_key).secret);
}

bool is_signed(const message& text, const uint8_t* signature, const std::vector<file_key>& keys)
{
    start_sodium();
    return std::any_of(keys.begin(), keys.end(), [&](const file_key& key) {
        return crypto_sign_ed25519_verify_detached(signature, text.data(), text.size(),
                                                   key.data()) == 0;
    });
}

} // namespace

file_key public_key_of(const file_key& secret_key) { return key_pair(secret_key).public_key; }

file_hash hash_of(file_content& content)
{
    start_sodium();
    file_hash hash;
    crypto_generichash_blake2b_state state;
    crypto_generichash_blake2b_init(&state, nullptr, 0, hash.size());
    content.scan([&](byte_span bytes) {
        crypto_generichash_blake2b_update(&state, bytes.data, bytes.size);
    });
    crypto_generichash_blake2b_final(&state, hash.data(), hash.size());
    return hash;
}

std::vector<uint8_t> sign(const manifest& description, const file_hash& hash,
                          const file_key& secret_key)
{
    std::vector<uint8_t> bytes(1 + hash.size(), signature_version);
    std::copy(hash.begin(), hash.end(), &bytes[1]);
    append_signature(bytes, file_message(description, hash), secret_key);
    return bytes;
}

std::optional<file_hash> verify(const manifest& description, const uint8_t* signature,
                                const std::vector<file_key>& public_keys)
{
    file_hash hash;
    std::copy_n(signature + 1, hash.size(), hash.begin());
    if (signature[0] != signature_version ||
        !is_signed(file_message(description, hash), signature + 1 + hash.size(), public_keys))
        return std::nullopt;
    return hash;
}

void append_signed_date(std::vector<uint8_t>& bytes, const manifest& description,
                        const file_hash& hash, uint64_t date, const file_key& secret_key)
{
    uint8_t field[8];
    write_big_endian(date, field, sizeof field);
    bytes.insert(bytes.end(), field, field + sizeof field);
    append_signature(bytes, date_message(description, hash, field), secret_key);
}

uint64_t verified_date(const manifest& description, const file_hash& hash, const uint8_t* bytes,
                       const std::vector<file_key>& public_keys)
{
    return is_signed(date_message(description, hash, bytes), bytes + 8, public_keys)
               ? read_big_endian(bytes, 8)
               : 0;
}

void append_list_signature(std::vector<uint8_t>& list, const file_key& secret_key)
{
    append_signature(list, list_message({list.data(), list.size()}), secret_key);
}

bool is_signed_list(byte_span list, const uint8_t* signature,
                    const std::vector<file_key>& public_keys)
{
    return is_signed(list_message(list), signature, public_keys);
}

} // namespace gr::uep
