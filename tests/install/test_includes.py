"""Newer releases of fmt declare less in each header, and one translation unit for a folder hides a missing one."""

import pytest
from helpers.toolchain import ROOT


@pytest.mark.parametrize(("call", "header"), [("fmt::join(", "<fmt/ranges.h>"), ("fmt::format(", "<fmt/format.h>")])
def test_a_file_includes_the_header_that_fmt_12_needs(call, header):
    folders = [listing.parent for listing in ROOT.glob("*/CMakeLists.txt")]
    users = [file for folder in folders for file in folder.rglob("*.[ch]pp") if call in file.read_text()]
    assert users
    assert [file for file in users if header not in file.read_text()] == []
