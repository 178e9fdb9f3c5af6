// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/convolutional_code.h>

namespace gr::uep
{

/// One position of up to 32 words: bit w belongs to word w.
using slice = uint32_t;
constexpr size_t slice_words = 32;

/// Between `count` consecutive words of `size` bits, one a byte, and `size` slices.
void to_slices(const uint8_t* words, size_t size, size_t count, slice* slices);
void from_slices(const slice* slices, size_t size, size_t count, uint8_t* words);

/// What the encoder and the decoder of a convolutional code share.
///
/// A branch is named by the register's contents, (input << memory) | state, and leads to the state
/// contents >> inputs. A path is the starting state and then every input, oldest bit first, so the
/// register is a window that slides along it.
class trellis : public convolutional_parameters
{
public:
    /// One step of the puncturing period. Each number is a set of taps on the register.
    struct phase {
        std::vector<unsigned> sent;     ///< give the code bits
        std::vector<unsigned> message;  ///< give the message bits
        std::vector<unsigned> feedback; ///< give the input, with the message put in its place
    };

    explicit trellis(const convolutional_parameters& parameters);

    unsigned states() const { return 1u << memory; }
    size_t message_steps() const { return tail_biting ? steps : steps - memory; }
    size_t dimension() const { return message_steps() * inputs; }
    size_t length() const { return d_length; }
    size_t path_length() const { return memory + steps * inputs; }
    const std::vector<phase>& phases() const { return d_phases; }

    /// What the taps give when the register holds `contents`, the first most significant.
    static unsigned tapped(const std::vector<unsigned>& taps, unsigned contents);

    void path_of(const slice* message, slice* path) const;
    void word_of(const slice* path, slice* word) const;
    void message_of(const slice* path, slice* message) const;

private:
    phase make_phase(unsigned pattern) const;
    void find_circular_starts();
    void run_encoder(const slice* message, slice* path) const;
    void tap(std::vector<unsigned> phase::* which, size_t count, const slice* path,
             slice* out) const;

    std::vector<phase> d_phases;
    size_t d_length = 0;

    /// By the state in which a message ends from state 0: the state to which it returns.
    std::vector<unsigned> d_circular_start;
};

} // namespace gr::uep
