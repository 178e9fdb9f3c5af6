// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/uep/convolutional_code.h>

namespace gr::uep
{

/// Bit slicing: a slice holds the same bit position of up to 32 code words, with word w in bit w.
using slice = uint32_t;
constexpr size_t slice_words = 32;

/// These convert between `count` consecutive words of `size` bits, one per byte, and `size` slices.
void to_slices(const uint8_t* words, size_t size, size_t count, slice* slices);
void from_slices(const slice* slices, size_t size, size_t count, uint8_t* words);

/// The trellis of a convolutional code, which its encoder and its decoder share.
///
/// A branch is identified by the shift register's contents, (input << memory) | state, and leads to
/// the state contents >> inputs. A *path* is the bits of the starting state followed by every input
/// bit, oldest first, so the register is a window that slides along it.
class trellis : public convolutional_parameters
{
public:
    /// One step of the puncturing period. Each number is a mask of taps on the register, whose XOR
    /// gives one bit.
    struct phase {
        std::vector<unsigned> sent;    ///< one for each code bit that is sent
        std::vector<unsigned> message; ///< one for each information bit
        /// One for each input bit: the feedback of the systematic encoder. These taps apply to a
        /// register that holds the information bits in place of the input.
        std::vector<unsigned> feedback;
    };

    explicit trellis(const convolutional_parameters& parameters);

    unsigned states() const { return 1u << memory; }
    size_t message_steps() const { return tail_biting ? steps : steps - memory; }
    size_t dimension() const { return message_steps() * inputs; }
    size_t length() const { return d_length; }
    size_t path_length() const { return memory + steps * inputs; }
    const std::vector<phase>& phases() const { return d_phases; }

    /// Applies each mask in `taps` to `contents`, and returns the bits, the first most significant.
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

    /// For tail-biting. If a message that is encoded from state 0 ends in state s, then encoding it
    /// from state d_circular_start[s] ends in that same starting state.
    std::vector<unsigned> d_circular_start;
};

} // namespace gr::uep
