// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "signal/planar.h"

#include <atomic>
#include <cstdint>
#include <string>

namespace gr::uep::virtual_radio
{

/// Seconds on a clock that all processes share.
double now();
void sleep_for(double seconds);

struct air_sample {
    int16_t i, q;
};

/// What a transmitter is doing to its samples.
struct emission {
    double rate, centre;
    /// The power of a sample of magnitude 1.
    double unit_dbm;
    /// The magnitude that fills the transmitter's converter.
    double full_scale;
};

/// A ring of samples in shared memory, with one writer and any number of readers.
/// The last user to leave removes it.
class air
{
public:
    static constexpr uint64_t capacity = 1 << 22;

    explicit air(const std::string& name);
    ~air();
    air(const air&) = delete;
    air& operator=(const air&) = delete;

    /// Throws if another transmitter has it.
    void claim();
    void send(const air_sample* samples, size_t count, const emission& how);
    void fall_silent();

    /// Whether more samples are about to come.
    bool busy() const;
    /// How many samples have ever been sent.
    uint64_t sent() const;
    emission last_emission() const;
    /// Samples from number `first` on, which must be among the last `capacity`.
    void read(uint64_t first, size_t count, planar_out out) const;

private:
    struct memory;

    std::string d_name, d_path;
    int d_file = -1;
    memory* d_memory = nullptr;
};

} // namespace gr::uep::virtual_radio
