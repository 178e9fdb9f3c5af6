// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/file_signature.h"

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

// The fixed prefix gives domain separation: a signature that the key made for another purpose
// cannot pass for a file's.
std::vector<uint8_t> signed_message(const manifest& description, const file_hash& hash)
{
    const auto fields = serialize(description);
    std::string message = "gr-uep file 1";
    message.append(fields.begin(), fields.end()).append(hash.begin(), hash.end());
    return {message.begin(), message.end()};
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
    std::vector<uint8_t> bytes(signature_size, signature_version);
    std::copy(hash.begin(), hash.end(), &bytes[1]);
    const auto message = signed_message(description, hash);
    crypto_sign_ed25519_detached(&bytes[1 + hash.size()], nullptr, message.data(), message.size(),
                                 key_pair(secret_key).secret);
    return bytes;
}

std::optional<file_hash> verify(const manifest& description, const uint8_t* signature,
                                const std::vector<file_key>& public_keys)
{
    if (signature[0] != signature_version)
        return std::nullopt;
    start_sodium();
    file_hash hash;
    std::copy_n(signature + 1, hash.size(), hash.begin());
    const auto message = signed_message(description, hash);
    for (const file_key& key : public_keys)
        if (crypto_sign_ed25519_verify_detached(signature + 1 + hash.size(), message.data(),
                                                message.size(), key.data()) == 0)
            return hash;
    return std::nullopt;
}

} // namespace gr::uep
