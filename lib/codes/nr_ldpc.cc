// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/uep/ldpc_code.h>

#include "codes/checking_decoder.h"
#include "codes/nr_block.h"

#include <stdexcept>
#include <string>

namespace gr::uep
{
namespace
{

/// Equal code blocks that follow one another in a word.
struct block_run {
    nr_block block;
    size_t count;
};
using word_layout = std::shared_ptr<const std::vector<block_run>>;

/// The fewest code blocks that hold `k` bits, as equal as can be, the longer ones first.
word_layout segment(size_t n, size_t k, unsigned graph, unsigned interleave)
{
    const size_t blocks = (k + nr_block_limit(graph) - 1) / nr_block_limit(graph);
    auto runs = std::make_shared<std::vector<block_run>>();
    for (size_t index = 0; index < blocks; index++) {
        const auto share = [=](size_t total) {
            return total / blocks + (index < total % blocks);
        };
        const size_t own_n = share(n / interleave) * interleave, own_k = share(k);
        if (runs->empty() || runs->back().block.n != own_n || runs->back().block.k != own_k)
            runs->push_back({nr_block(own_n, own_k, graph, interleave), 0});
        runs->back().count++;
    }
    return runs;
}

class nr_decoder : public checking_decoder
{
public:
    nr_decoder(word_layout runs, unsigned iterations) : d_runs(std::move(runs))
    {
        d_workers.reserve(d_runs->size());
        for (const block_run& run : *d_runs)
            d_workers.push_back({{run.block, iterations}, nr_block_encoder(run.block)});
    }

    void decode(const float* llrs, uint8_t* info, uint8_t* words, size_t count) override
    {
        d_hopeless = true;
        for (size_t word = 0; word < count; word++)
            for (size_t index = 0; index < d_workers.size(); index++) {
                const auto& [block, blocks] = (*d_runs)[index];
                for (size_t done = 0; done < blocks; done++) {
                    d_hopeless &= !d_workers[index].to_info.decode(llrs, info);
                    d_workers[index].to_word.encode(info, words);
                    llrs += block.n;
                    info += block.k;
                    words += block.n;
                }
            }
    }

    bool all_failed() const override { return d_hopeless; }

private:
    struct worker {
        nr_block_decoder to_info;
        nr_block_encoder to_word;
    };
    word_layout d_runs;
    std::vector<worker> d_workers;
    bool d_hopeless = false;
};

class nr_code : public code
{
public:
    nr_code(size_t n, size_t k, word_layout runs, unsigned iterations)
        : d_n(n), d_k(k), d_runs(std::move(runs)), d_iterations(iterations)
    {
    }

    size_t length() const override { return d_n; }
    size_t dimension() const override { return d_k; }

    void encode(const uint8_t* info, uint8_t* words, size_t count) const override
    {
        for (const auto& [block, blocks] : *d_runs) {
            nr_block_encoder encoder(block);
            for (size_t done = 0; count > 0 && done < blocks; done++) {
                for (size_t word = 0; word < count; word++)
                    encoder.encode(info + word * d_k, words + word * d_n);
                info += block.k;
                words += block.n;
            }
        }
    }

    std::unique_ptr<decoder> make_decoder() const override
    {
        return std::make_unique<nr_decoder>(d_runs, d_iterations);
    }

private:
    size_t d_n, d_k;
    word_layout d_runs;
    unsigned d_iterations;
};

} // namespace

code::sptr make_nr_ldpc_code(size_t n, size_t k, unsigned graph, unsigned interleave,
                             unsigned iterations)
{
    const auto require = [](const char* name, size_t value, size_t low, size_t high) {
        if (value < low || value > high)
            throw std::invalid_argument(std::string(name) + " must be from " + std::to_string(low) +
                                        " to " + std::to_string(high) + ", not " +
                                        std::to_string(value));
    };
    require("n", n, 13, max_ldpc_length);
    require("k", k, 12, n * 19 / 20);
    require("graph", graph, 1, 2);
    require("interleave", interleave, 1, 12);
    require("iterations", iterations, 1, max_ldpc_iterations);
    if (n % interleave)
        throw std::invalid_argument("n must be a multiple of interleave");
    return std::make_shared<nr_code>(n, k, segment(n, k, graph, interleave), iterations);
}

} // namespace gr::uep
