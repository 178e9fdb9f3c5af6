// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/punctured_code.h"

#include "util/require.h"

#include <algorithm>

namespace gr::uep
{
namespace
{

using places = std::vector<uint32_t>;

void keep(const places& sent, const std::vector<uint8_t>& whole, size_t length, uint8_t* words)
{
    for (size_t first = 0; first < whole.size(); first += length)
        for (const uint32_t place : sent)
            *words++ = whole[first + place];
}

class punctured_decoder : public decoder
{
public:
    punctured_decoder(const code& mother, places sent)
        : d_mother(mother.make_decoder()), d_length(mother.length()), d_sent(std::move(sent))
    {
    }

    void decode(const float* llrs, uint8_t* info, uint8_t* words, size_t count) override
    {
        d_llrs.assign(count * d_length, 0);
        d_words.resize(count * d_length);
        for (size_t first = 0; first < d_llrs.size(); first += d_length)
            for (const uint32_t place : d_sent)
                d_llrs[first + place] = *llrs++;
        d_mother->decode(d_llrs.data(), info, d_words.data(), count);
        keep(d_sent, d_words, d_length, words);
    }

private:
    std::unique_ptr<decoder> d_mother;
    size_t d_length;
    places d_sent;
    std::vector<float> d_llrs;
    std::vector<uint8_t> d_words;
};

class punctured_code : public code
{
public:
    punctured_code(code::sptr mother, places sent)
        : d_mother(std::move(mother)), d_sent(std::move(sent))
    {
    }

    size_t length() const override { return d_sent.size(); }
    size_t dimension() const override { return d_mother->dimension(); }

    void encode(const uint8_t* info, uint8_t* words, size_t count) const override
    {
        std::vector<uint8_t> whole(count * d_mother->length());
        d_mother->encode(info, whole.data(), count);
        keep(d_sent, whole, d_mother->length(), words);
    }

    std::unique_ptr<decoder> make_decoder() const override
    {
        return std::make_unique<punctured_decoder>(*d_mother, d_sent);
    }

private:
    code::sptr d_mother;
    places d_sent;
};

} // namespace

code::sptr make_punctured_code(code::sptr mother, places places_sent)
{
    require(places_sent.size() >= mother->dimension(),
            "the puncturing leaves fewer bits than the code carries");
    require(*std::max_element(places_sent.begin(), places_sent.end()) < mother->length(),
            "the puncturing is longer than the code");
    return std::make_shared<punctured_code>(std::move(mother), std::move(places_sent));
}

} // namespace gr::uep
