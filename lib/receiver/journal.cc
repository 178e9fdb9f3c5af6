// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/journal.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <utility>

namespace gr::uep
{
namespace
{

// The reader is woken by each entry that is not a frame's, and by this many frames.
constexpr size_t frames_in_a_batch = 256;

// About 50 MB. If the reader is this far behind, entries are dropped.
constexpr size_t most_ready = 50'000;

journal::figures counts_between(const layer_status& before, const layer_status& after)
{
    const auto rise = [&](uint64_t layer_status::* count) {
        return double(after.*count - before.*count);
    };
    return {{"margin_db", after.last_margin_db.value_or(NAN)},
            {"packets_ok", rise(&layer_status::packets_ok)},
            {"packets_lost", rise(&layer_status::packets_lost)},
            {"bits", rise(&layer_status::bits)},
            {"bit_errors", rise(&layer_status::bit_errors)},
            {"words", rise(&layer_status::words)},
            {"word_errors", rise(&layer_status::word_errors)},
            {"periods", rise(&layer_status::periods)},
            {"bit_error_squares", rise(&layer_status::bit_error_squares)},
            {"word_error_squares", rise(&layer_status::word_error_squares)}};
}

} // namespace

void journal::open(double step, unsigned steps, alarm wake, std::function<void()> wait)
{
    const std::lock_guard lock(d_mutex);
    if (d_open || !(step >= 1 && step < 1e18) || steps == 0)
        throw std::invalid_argument("a journal is opened once, with steps of at least one sample");
    d_step = step;
    d_steps = steps;
    d_wake = std::move(wake);
    d_wait = std::move(wait);
    d_step_number = uint64_t(double(d_samples) / step);
    d_step_start = d_step_end = d_samples;
    d_open = true;
}

std::vector<journal::entry> journal::take()
{
    const std::lock_guard lock(d_mutex);
    d_reading = !d_ready.empty();
    return std::exchange(d_ready, {});
}

void journal::start()
{
    const std::lock_guard lock(d_mutex);
    d_running++;
}

void journal::stop()
{
    std::unique_lock lock(d_mutex);
    if (d_running == 0 || --d_running > 0 || !d_open)
        return;
    // Frames that never reached the decoder are left out.
    d_held.erase(std::remove_if(d_held.begin(), d_held.end(),
                                [](const entry& each) { return each.awaits.has_value(); }),
                 d_held.end());
    d_step_start = d_samples;
    add({"end"});
    d_begun = false;
    lock.unlock();
    d_wait();
}

size_t journal::advance(size_t count)
{
    const std::lock_guard lock(d_mutex);
    if (d_open) {
        if (d_samples == d_step_end) {
            d_step_start = d_samples;
            if (!d_begun)
                add({"start"});
            else if (d_step_number % d_steps == 0)
                add({"tick"});
            while (d_step_end <= d_samples)
                d_step_end = uint64_t(std::llround(double(++d_step_number) * d_step));
        }
        count = std::min<uint64_t>(count, d_step_end - d_samples);
    }
    d_tagged_sample = std::exchange(d_samples, d_samples + count);
    return count;
}

void journal::note_tag(const std::string& key, double value)
{
    const std::lock_guard lock(d_mutex);
    if (d_open)
        add({"tag", {{"value", value}, {"at", double(d_tagged_sample)}}, {{"key", key}}});
}

void journal::note_state(const phy::lock_status& now,
                         const std::optional<phy::heard_station>& station)
{
    if (!d_open)
        return;
    const std::lock_guard lock(d_mutex);
    const bool lost = d_lock.locked && (!now.locked || now.losses != d_lock.losses);
    if (lost)
        add({"loss"});
    if (now.locked && (lost || !d_lock.locked))
        add({"lock"});
    d_lock = now;

    static const phy::heard_station nobody;
    const phy::heard_station& heard = station ? *station : nobody;
    if (heard.callsign != d_callsign || heard.text != d_text) {
        d_callsign = heard.callsign;
        d_text = heard.text;
        add({"station", {}, {{"callsign", d_callsign}, {"text", d_text}}});
    }
}

void journal::note_frame(uint64_t id, const phy::received_frame& frame)
{
    if (!d_open)
        return;
    const phy::frame_statistics& measured = frame.statistics;
    entry fresh{"frame",
                {{"esn0_db", measured.esn0_db},
                 {"level_db", measured.level_db},
                 {"carrier_offset", measured.carrier_offset},
                 {"clock_offset_ppm", measured.clock_offset_ppm},
                 {"doppler_spread", measured.doppler_spread.value_or(NAN)},
                 {"interleaver_depth", frame.header.interleaver_depth}},
                {{"waveform", measured.waveform}}};
    for (const phy::echo& path : measured.echoes)
        fresh.echoes.push_back({{"delay", path.delay}, {"power_db", path.power_db}});
    fresh.awaits = id;
    const std::lock_guard lock(d_mutex);
    add(std::move(fresh));
}

void journal::note_decoded(uint64_t id, const receive_status& before, const receive_status& after)
{
    const std::lock_guard lock(d_mutex);
    const auto frame = awaiting(id);
    if (frame == d_held.end())
        return;
    frame->numbers.insert(frame->numbers.end(),
                          {{"identity", after.schemes.back().identity},
                           {"known", true},
                           {"test", after.test},
                           {"missed", double(after.frames_missed - before.frames_missed)},
                           {"left_out", double(after.frames_left_out - before.frames_left_out)}});
    for (size_t i = 0; i < after.layers.size(); i++)
        frame->layers.push_back(counts_between(
            i < before.layers.size() ? before.layers[i] : layer_status{}, after.layers[i]));
    frame->awaits.reset();
    release();
}

void journal::note_unknown_scheme(uint64_t id, uint32_t identity)
{
    const std::lock_guard lock(d_mutex);
    const auto frame = awaiting(id);
    if (frame == d_held.end())
        return;
    frame->numbers.emplace_back("identity", identity);
    frame->awaits.reset();
    release();
}

void journal::forget_frame(uint64_t id)
{
    const std::lock_guard lock(d_mutex);
    if (const auto frame = awaiting(id); frame != d_held.end()) {
        d_held.erase(frame);
        release();
    }
}

void journal::note_file(unsigned layer, const std::string& path)
{
    if (!d_open)
        return;
    std::error_code failure;
    const auto size = std::filesystem::file_size(path, failure);
    entry fresh{"file",
                {{"layer", layer}, {"size", failure ? double(NAN) : double(size)}},
                {{"name", std::filesystem::path(path).filename()}}};
    const std::lock_guard lock(d_mutex);
    if (d_held.empty())
        return add(std::move(fresh));
    // The synchronizer is ahead. The file belongs with the frame that the decoder has reached.
    fresh.sample = d_held.front().sample;
    fresh.clock = d_held.front().clock;
    d_held.insert(d_held.begin() + 1, std::move(fresh));
}

std::deque<journal::entry>::iterator journal::awaiting(uint64_t id)
{
    return std::find_if(d_held.begin(), d_held.end(),
                        [id](const entry& each) { return each.awaits == id; });
}

void journal::add(entry fresh)
{
    if (!std::exchange(d_begun, true) && fresh.kind != "start")
        add({"start"});
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    fresh.sample = d_step_start;
    fresh.clock = std::chrono::duration<double>(now).count();
    d_held.push_back(std::move(fresh));
    release();
}

void journal::release()
{
    bool urgent = false;
    for (; !d_held.empty() && !d_held.front().awaits; d_held.pop_front()) {
        entry& next = d_held.front();
        urgent = urgent || next.kind != "frame";
        if (d_ready.size() < most_ready ||
            (next.kind != "frame" && next.kind != "tick" && d_ready.size() < 2 * most_ready)) {
            d_ready.push_back(std::move(next));
            continue;
        }
        // One entry stands for all that were dropped, and is dated by the last of them.
        if (d_ready.back().kind != "dropped")
            d_ready.push_back({"dropped"});
        d_ready.back().sample = next.sample;
        d_ready.back().clock = next.clock;
    }
    if ((urgent || d_ready.size() >= frames_in_a_batch) && !std::exchange(d_reading, true))
        d_wake();
}

} // namespace gr::uep
