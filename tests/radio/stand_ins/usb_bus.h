// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "virtual_radio/board/board.h"

#include <memory>

// The boards that a stand-in library finds. No USB is touched: each is a file in the folder that
// STAND_IN_BUS names, called KIND-SERIAL, which holds the virtual radio's arguments.
namespace stand_in
{

using namespace gr::uep::virtual_radio;

std::vector<std::string> serials(const std::string& kind);

SoapySDR::Kwargs arguments_of(const std::string& kind, const std::string& serial);

/// Keeps others from opening a board.
class claim
{
public:
    /// Throws if another has it.
    claim(const std::string& kind, const std::string& serial);
    ~claim();
    claim(const claim&) = delete;

private:
    int d_file;
};

class claimed_board
{
public:
    claimed_board(const std::string& kind, const std::string& serial, const hardware& model);

    board& operator*() { return *d_board; }
    board* operator->() { return d_board.get(); }

private:
    claim d_claim;
    std::unique_ptr<board> d_board;
};

} // namespace stand_in
