"""What goes through bytes a word at a time agrees with going through them one by one, wherever they lie."""

from itertools import combinations

import pytest
from librt.strings import BytesWriter

from twoecb_service.formats.byte_ranges import copy_range, is_text, is_utf8
from twoecb_service.formats.input.json_tokens import UNUSUAL, skip_plain_string


@pytest.mark.parametrize("odd", [b"\xff", "é".encode()])
@pytest.mark.parametrize("place", range(0, 26, 3))
def test_every_range_is_copied_and_checked(odd, place):
    letters = b"abcdefghijklmnopqrstuvwxyz"
    data = letters[:place] + odd + letters[place:]
    for start, end in combinations(range(len(data) + 1), 2):
        out = BytesWriter()
        out.write(b"before")
        assert copy_range(out, data, start, end) == data[start:end].isascii()
        assert out.getvalue() == b"before" + data[start:end]
        assert is_text(data, start, end) == is_utf8(data[start:end])


@pytest.mark.parametrize("filler", [b"a", b" ", b"\xa2"])
def test_a_plain_string_ends_at_its_quote_and_has_no_escape_or_control_character(filler):
    for place in range(18):
        for byte in range(256):
            data = b'"' + filler * place + bytes([byte]) + filler * 9 + b'"'
            expected = place + 2 if byte == 0x22 else UNUSUAL if byte < 0x20 or byte == 0x5C else len(data)
            assert skip_plain_string(data, 0, len(data)) == expected
            assert skip_plain_string(data, 0, place + 1) == UNUSUAL
