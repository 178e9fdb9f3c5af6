// SPDX-License-Identifier: GPL-3.0-or-later
#include "targets.h"

#include <doctest/doctest.h>

#include <fstream>

TEST_CASE("the parsers keep their promises on everything that fuzzing has found")
{
    for (const auto& entry : gr::uep::fuzz_targets) {
        std::ifstream corpus(CORPUS_DIR "/" + entry.first + ".hex");
        REQUIRE(corpus.is_open());
        for (std::string line; std::getline(corpus, line);) {
            std::vector<uint8_t> input;
            for (size_t i = 0; i < line.size(); i += 2)
                input.push_back(static_cast<uint8_t>(std::stoi(line.substr(i, 2), nullptr, 16)));
            INFO(entry.first, " ", line);
            CHECK_NOTHROW(entry.second(input));
        }
    }
}
