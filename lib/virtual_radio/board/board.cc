// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/board.h"

#include "virtual_radio/board/front_end.h"

#include <algorithm>
#include <fstream>
#include <utility>

namespace gr::uep::virtual_radio
{
namespace
{

/// A full-scale carrier with every gain at 0 dB.
constexpr double full_scale_dbm = -50;
/// How often the threads look at the clock and the settings.
constexpr double tick_seconds = 0.002;
/// A thread that is later than this was suspended, and does not try to catch up.
constexpr double longest_delay = 1;

/// A four-stage CIC filter as it acts at the low rate: the taps 1/6, 2/3 and 1/6, which are the
/// samples of its impulse response, a cubic B-spline.
class cic_droop
{
public:
    void apply(air_sample* samples, size_t count)
    {
        const auto weigh = [](int oldest, int middle, int newest) {
            return static_cast<int16_t>(std::lround((oldest + 4 * middle + newest) / 6.0f));
        };
        for (size_t n = 0; n < count; n++) {
            const air_sample newest = samples[n];
            samples[n] = {weigh(d_oldest.i, d_middle.i, newest.i),
                          weigh(d_oldest.q, d_middle.q, newest.q)};
            d_oldest = std::exchange(d_middle, newest);
        }
    }

private:
    air_sample d_oldest{}, d_middle{};
};

} // namespace

double settings::gain_db() const
{
    double total = 0;
    for (const auto& stage : gains)
        total += stage.second;
    return total;
}

board::board(const hardware& kind, const options& chosen)
    : kind(kind), d_options(chosen), d_air(chosen.air)
{
    if (!chosen.journal.empty() && !std::ofstream(chosen.journal, std::ios::app))
        throw std::invalid_argument("cannot write the journal '" + chosen.journal + "'");
}

board::~board()
{
    stop(SOAPY_SDR_TX);
    stop(SOAPY_SDR_RX);
}

double board::loss_db() const
{
    const double set = d_set_loss_db;
    return std::isnan(set) ? d_options.loss.at(d_seconds_of_signal) : set;
}

settings board::get(int direction) const
{
    const std::lock_guard lock(d_mutex);
    return d_settings[direction];
}

bool board::change(int direction, const std::function<void(settings&)>& edit)
{
    if (is_unplugged())
        return false;
    const std::lock_guard lock(d_mutex);
    settings &changed = d_settings[direction], &other = d_settings[!direction];
    edit(changed);
    if (kind.half_duplex) {
        other.rate = changed.rate;
        other.oscillator = changed.oscillator;
        other.bandwidth = changed.bandwidth;
    }
    d_journalled[direction] = false;
    return true;
}

settings board::in_force(int direction)
{
    const std::lock_guard lock(d_mutex);
    const settings& set = d_settings[direction];
    if (!d_options.journal.empty() && !std::exchange(d_journalled[direction], true)) {
        std::ofstream line(d_options.journal, std::ios::app);
        line.imbue(std::locale::classic());
        line.precision(13);
        line << (direction == SOAPY_SDR_TX ? "tx" : "rx") << " seconds=" << d_seconds
             << " rate=" << set.rate << " oscillator=" << set.oscillator
             << " centre=" << set.centre() << " bandwidth=" << set.bandwidth;
        for (const auto& [stage, decibels] : set.gains)
            line << ' ' << stage << '=' << decibels;
        for (const auto& [name, value] : set.switches)
            line << ' ' << name << '=' << value;
        line << '\n';
    }
    return set;
}

void board::start(int direction, std::function<void()> loop)
{
    stop(direction);
    change(direction, [](settings&) {});
    d_streaming[direction] = true;
    d_threads[direction] = std::thread(std::move(loop));
}

void board::stop(int direction)
{
    d_streaming[direction] = false;
    if (d_threads[direction].joinable())
        d_threads[direction].join();
}

bool board::is_running(int direction) const
{
    return d_streaming[direction] && !is_unplugged() && d_seconds < d_options.stall_after;
}

void board::transmit(std::function<void(buffer&)> fill)
{
    d_air.claim();
    std::vector<buffer> under_way(kind.transfers, buffer(kind.buffer_samples));
    std::for_each(under_way.begin(), under_way.end(), fill);
    start(SOAPY_SDR_TX, [=] { radiate(under_way, fill); });
}

void board::radiate(std::vector<buffer> under_way, const std::function<void(buffer&)>& fill)
{
    const double unit_dbm = full_scale_dbm - 20 * std::log10(kind.full_scale);
    double due = now();
    cic_droop droop;
    for (size_t number = 0, sent = 0; is_running(SOAPY_SDR_TX);) {
        if (now() < due) {
            sleep_for(tick_seconds);
            continue;
        }
        const settings set = in_force(SOAPY_SDR_TX);
        const double rate = set.rate * crystal();
        buffer& oldest = under_way[number % under_way.size()];
        const auto count = std::min<size_t>(oldest.size() - sent, rate * tick_seconds + 1);
        if (set.droops)
            droop.apply(oldest.data() + sent, count);
        d_air.send(
            oldest.data() + sent, count,
            {rate, set.centre() * crystal(), unit_dbm + set.gain_db(), 1.0 * kind.full_scale});
        due = std::max(due, now() - longest_delay) + count / rate;
        d_seconds = d_seconds + count / rate;
        if ((sent += count) == oldest.size()) {
            fill(oldest);
            sent = 0;
            number++;
        }
    }
    d_air.fall_silent();
}

void board::receive(std::function<void(const buffer&, bool)> deliver)
{
    start(SOAPY_SDR_RX, [=] { listen(deliver); });
}

void board::listen(const std::function<void(const buffer&, bool)>& deliver)
{
    front_end front(kind, d_options, d_air);
    buffer filling(kind.buffer_samples);
    cic_droop droop;
    for (size_t filled = 0; is_running(SOAPY_SDR_RX);) {
        settings set = in_force(SOAPY_SDR_RX);
        for (double* value : {&set.rate, &set.oscillator, &set.mixer})
            *value *= crystal();
        const size_t count =
            front.digitise(set, loss_db(), &filling[filled], filling.size() - filled);
        if (set.droops)
            droop.apply(&filling[filled], count);
        if (count == 0)
            sleep_for(tick_seconds);
        d_seconds = d_seconds + count / set.rate;
        if (front.hears_transmitter())
            d_seconds_of_signal = d_seconds_of_signal + count / set.rate;
        if ((filled += count) == filling.size()) {
            deliver(filling, front.take_gap());
            filled = 0;
        }
    }
}

} // namespace gr::uep::virtual_radio
