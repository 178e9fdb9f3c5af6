// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/announcement.h"

#include "util/byte_order.h"
#include "util/crc32.h"

#include <doctest/doctest.h>

#include <stdexcept>

using namespace gr::uep;
using namespace gr::uep::phy;

namespace
{

/// A good announcement with one field changed, and its checksum made right again.
std::optional<announcement> with_field(size_t place, size_t size, uint64_t value)
{
    announcement_bytes bytes = pack_announcements({"N0CALL", "news", "0123456789"}).at(0);
    write_big_endian(value, &bytes[place], size);
    write_big_endian(crc32(bytes.data(), 188), &bytes[188], 4);
    return parse_announcement(bytes);
}

std::vector<announcement> pieces_of(const std::string& description)
{
    std::vector<announcement> pieces;
    for (const announcement_bytes& bytes : pack_announcements({"", "", description}))
        pieces.push_back(parse_announcement(bytes).value());
    return pieces;
}

std::string assembled(const std::vector<announcement>& pieces)
{
    description_assembler assembler;
    for (const announcement& piece : pieces)
        assembler.add(piece);
    return assembler.whole() ? *assembler.whole() : "nothing";
}

} // namespace

TEST_CASE("announcements: each field is taken up to its limit, and no further")
{
    struct field {
        size_t place, size, limit;
    };
    // The version, the lengths of call sign, text and description, and the offset.
    for (const field each : {field{0, 1, 1}, {1, 1, 20}, {2, 1, 64}, {3, 2, 2048}, {5, 2, 10}}) {
        CAPTURE(each.place);
        CHECK(with_field(each.place, each.size, each.limit));
        CHECK(!with_field(each.place, each.size, each.limit + 1));
    }
    CHECK(!with_field(0, 1, 0));
    CHECK(with_field(5, 2, 7).value().piece == "012");

    CHECK_THROWS_AS(pack_announcements({std::string(21, 'a'), "", ""}), std::invalid_argument);
    CHECK_THROWS_AS(pack_announcements({"", std::string(65, 'a'), ""}), std::invalid_argument);
    CHECK_THROWS_AS(pack_announcements({"", "", std::string(2049, 'a')}), std::invalid_argument);
}

TEST_CASE("announcements: any single wrong bit loses one")
{
    announcement_bytes bytes = pack_announcements({"N0CALL", "news", "0123456789"}).at(0);
    for (size_t bit = 0; bit < 8 * bytes.size(); bit++) {
        bytes[bit / 8] ^= 1 << bit % 8;
        REQUIRE(!parse_announcement(bytes));
        bytes[bit / 8] ^= 1 << bit % 8;
    }
}

TEST_CASE("announcements: a description is whole only with all its own pieces")
{
    const std::string text(200, 'a');
    const auto own = pieces_of(text), other = pieces_of(std::string(200, 'b'));
    CHECK(assembled({own[1], own[1], own[0]}) == text);
    CHECK(assembled({other[0], other[1], own[0]}) == "nothing");
    CHECK(assembled({other[0], other[1], own[0], own[1]}) == text);
    CHECK(assembled(pieces_of("")) == "nothing");
    // The missing piece is all zeros, so the checksum would match even without it.
    CHECK(assembled({pieces_of(std::string(200, '\0'))[0]}) == "nothing");

    announcement forged = own[1];
    forged.piece[0] = 'b';
    CHECK(assembled({own[0], forged}) == "nothing");
    CHECK(assembled({own[0], forged, own[1]}) == text);
    CHECK(assembled({own[0], own[1], forged}) == text);
    forged = own[1];
    forged.size++;
    CHECK(assembled({own[0], own[1], forged}) == "nothing");
}
