from hypothesis import given
from hypothesis import strategies as st
from librt.strings import BytesWriter

from twoecb_service.formats.byte_ranges import is_utf8
from twoecb_service.formats.packed_edges import pack_id

ids = st.binary(max_size=10) | st.text("aé\0\x7f", max_size=10).map(str.encode)


@given(st.binary(max_size=9), ids, st.binary(max_size=9), st.booleans())
def test_an_id_is_packed_alike_wherever_it_lies(before, name, after, ends_edge):
    out = BytesWriter()
    out.write(b"earlier")
    is_packed = pack_id(out, before + name + after, len(before), len(before) + len(name), ends_edge)
    assert is_packed == (name != b"" and is_utf8(name))
    assert not is_packed or out.getvalue() == b"earlier" + bytes([2 * len(name) + ends_edge]) + name
