// SPDX-License-Identifier: GPL-3.0-or-later
#include "virtual_radio/board/air.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <thread>

namespace gr::uep::virtual_radio
{
namespace
{

// Locks on these bytes of the file end with their process, however it dies.
constexpr int users_byte = 0, transmitter_byte = 1;
// A transmitter that has sent nothing for this many seconds has been killed or suspended.
constexpr double patience = 1.0;

std::string name_prefix() { return "uep-air-v2-" + std::to_string(geteuid()) + "-"; }

bool lock(int file, int byte, short type, bool wait)
{
    struct flock range = {};
    range.l_type = type;
    range.l_start = byte;
    range.l_len = 1;
    return fcntl(file, wait ? F_OFD_SETLKW : F_OFD_SETLK, &range) == 0;
}

/// Removes each of this user's airs that nobody has open, those of killed processes included.
void remove_unused()
{
    std::error_code error;
    for (std::filesystem::directory_iterator entry("/dev/shm", error), end; entry != end;
         entry.increment(error)) {
        const std::string name = entry->path().filename();
        if (name.rfind(name_prefix(), 0) != 0)
            continue;
        const int file = shm_open(("/" + name).c_str(), O_RDWR, 0);
        if (file < 0)
            continue;
        struct stat status = {};
        if (lock(file, users_byte, F_WRLCK, false) && fstat(file, &status) == 0 &&
            status.st_nlink > 0)
            shm_unlink(("/" + name).c_str());
        close(file);
    }
}

} // namespace

double now()
{
    const auto time = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(time).count();
}

void sleep_for(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

/// All zeros is a silent air. The version of this layout is in the file's name.
struct air::memory {
    std::atomic<uint64_t> sent;
    std::atomic<double> busy_until, rate, centre, unit_dbm, full_scale;
    air_sample ring[capacity];
};

air::air(const std::string& name) : d_name(name), d_path("/" + name_prefix() + name)
{
    const auto plain = [](unsigned char c) {
        return std::isalnum(c) || c == '-' || c == '_';
    };
    if (name.empty() || name.size() > 100 || !std::all_of(name.begin(), name.end(), plain))
        throw std::invalid_argument("air must be a name of letters, digits, - and _");

    remove_unused();
    const auto fail = [this](int error) {
        close(d_file);
        throw std::system_error(error, std::generic_category(), "cannot use /dev/shm" + d_path);
    };
    struct stat status = {};
    // The last user may remove the file between our opening it and locking it.
    while (status.st_nlink == 0) {
        if (d_file >= 0)
            close(d_file);
        d_file = shm_open(d_path.c_str(), O_RDWR | O_CREAT, 0600);
        if (d_file < 0 || fstat(d_file, &status) != 0)
            fail(errno);
        if (status.st_uid != geteuid())
            fail(EACCES);
        if (!lock(d_file, users_byte, F_RDLCK, true) || fstat(d_file, &status) != 0)
            fail(errno);
    }
    // Without this, a full /dev/shm would show as a bus error later.
    if (const int error = posix_fallocate(d_file, 0, sizeof(memory)))
        fail(error);
    void* mapped = mmap(nullptr, sizeof(memory), PROT_READ | PROT_WRITE, MAP_SHARED, d_file, 0);
    if (mapped == MAP_FAILED)
        fail(errno);
    d_memory = static_cast<memory*>(mapped);
}

air::~air()
{
    munmap(d_memory, sizeof(memory));
    close(d_file);
    remove_unused();
}

void air::claim()
{
    if (!lock(d_file, transmitter_byte, F_WRLCK, false))
        throw std::runtime_error("the air '" + d_name +
                                 "' already has a transmitter; give this one another air=NAME");
}

void air::send(const air_sample* samples, size_t count, const emission& how)
{
    d_memory->rate = how.rate;
    d_memory->centre = how.centre;
    d_memory->unit_dbm = how.unit_dbm;
    d_memory->full_scale = how.full_scale;
    d_memory->busy_until = now() + patience;
    const uint64_t first = d_memory->sent;
    const size_t to_end = std::min(count, capacity - first % capacity);
    std::copy_n(samples, to_end, d_memory->ring + first % capacity);
    std::copy_n(samples + to_end, count - to_end, d_memory->ring);
    d_memory->sent = first + count;
}

void air::fall_silent() { d_memory->busy_until = 0; }

bool air::busy() const { return now() < d_memory->busy_until; }

uint64_t air::sent() const { return d_memory->sent; }

emission air::last_emission() const
{
    return {d_memory->rate, d_memory->centre, d_memory->unit_dbm, d_memory->full_scale};
}

void air::read(uint64_t first, size_t count, planar_out out) const
{
    for (size_t done = 0; done < count;) {
        const size_t start = (first + done) % capacity;
        const size_t run = std::min(count - done, capacity - start);
        const air_sample* in = d_memory->ring + start;
        for (size_t i = 0; i < run; i++)
            out.set(done + i, sample(in[i].i, in[i].q));
        done += run;
    }
}

} // namespace gr::uep::virtual_radio
