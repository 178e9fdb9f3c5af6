// SPDX-License-Identifier: GPL-3.0-or-later
#include "usb_bus.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace stand_in
{

static std::filesystem::path bus() { return std::getenv("STAND_IN_BUS"); }

std::vector<std::string> serials(const std::string& kind)
{
    std::vector<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(bus()))
        if (const std::string name = entry.path().filename(); name.rfind(kind + "-", 0) == 0)
            found.push_back(name.substr(kind.size() + 1));
    std::sort(found.begin(), found.end());
    return found;
}

SoapySDR::Kwargs arguments_of(const std::string& kind, const std::string& serial)
{
    std::string line;
    std::getline(std::ifstream(bus() / (kind + "-" + serial)), line);
    return SoapySDR::KwargsFromString(line);
}

claim::claim(const std::string& kind, const std::string& serial)
    : d_file(open((bus() / (kind + "-" + serial)).c_str(), O_RDONLY | O_CLOEXEC))
{
    if (flock(d_file, LOCK_EX | LOCK_NB) != 0) {
        close(d_file);
        throw std::runtime_error("busy");
    }
}

claim::~claim() { close(d_file); }

claimed_board::claimed_board(const std::string& kind, const std::string& serial,
                             const hardware& model)
    : d_claim(kind, serial),
      d_board(std::make_unique<board>(model, options(arguments_of(kind, serial))))
{
}

} // namespace stand_in
