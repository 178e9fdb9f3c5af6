// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>

/// An empty folder that goes away with this object.
struct scratch_folder {
    scratch_folder() : path(std::filesystem::temp_directory_path() / "uep-test-XXXXXX")
    {
        if (!::mkdtemp(path.data()))
            throw std::runtime_error("cannot make a temporary folder");
    }
    scratch_folder(const scratch_folder&) = delete;
    ~scratch_folder() { std::filesystem::remove_all(path); }

    size_t files() const
    {
        const std::filesystem::recursive_directory_iterator all(path);
        return std::count_if(begin(all), end(all), [](auto& e) { return e.is_regular_file(); });
    }

    std::string path;
};
