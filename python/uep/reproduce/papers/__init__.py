# SPDX-License-Identifier: GPL-3.0-or-later
"""One module for each paper, found by itself. It defines `PAPER`."""
