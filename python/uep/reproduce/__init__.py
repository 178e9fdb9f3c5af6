# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' figures, tables and quoted numbers, computed again."""
