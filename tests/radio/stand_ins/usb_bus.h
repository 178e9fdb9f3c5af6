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

/// A board that no other process can open meanwhile.
class claimed_board
{
public:
    /// Throws if another has it.
    claimed_board(const std::string& kind, const std::string& serial, const hardware& model);
    ~claimed_board();

    board& operator*() { return *d_board; }
    board* operator->() { return d_board.get(); }

private:
    int d_file;
    std::unique_ptr<board> d_board;
};

} // namespace stand_in
