"""Any bytes are accepted or refused by each decoder, never a crash."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import fuzz_seeds, fuzz_targets

TELLING_BYTES = st.sampled_from([bytes([byte]) for byte in b'\x00\x01\x7f\x80\x91\xa0\xc1\xdd\xff"\\,:[]{}-.e0 '])
EDITS = st.lists(
    st.tuples(st.integers(0, 400), st.integers(0, 2), TELLING_BYTES | st.binary(max_size=3)), min_size=1, max_size=3
)


def edited(data, edits):
    for place, removed, inserted in edits:
        at = place % (len(data) + 1)
        data = data[:at] + inserted + data[at + removed :]
    return data


def near(seeds):
    return st.builds(edited, st.sampled_from(seeds), EDITS) | st.binary(max_size=80)


TARGETS = {
    "values": (fuzz_targets.check_value, fuzz_seeds.VALUES),
    "fetched bytes": (fuzz_targets.check_fetched_bytes, fuzz_seeds.BATCHES),
    "batch payloads": (fuzz_targets.check_batch_payload, fuzz_seeds.BATCH_PAYLOADS),
    "changelog": (fuzz_targets.check_changelog, fuzz_seeds.changelogs()),
}


@pytest.mark.heavy
@pytest.mark.parametrize("examples", [300, pytest.param(5000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("target", TARGETS)
def test_mutated_input_is_accepted_or_refused(target, examples):
    check, seeds = TARGETS[target]

    @settings(max_examples=examples)
    @given(near(seeds))
    def run(data):
        check(data)

    run()


@pytest.mark.heavy
@pytest.mark.parametrize("target", TARGETS)
def test_input_cut_at_any_byte_is_accepted_or_refused(target):
    check, seeds = TARGETS[target]
    for seed in seeds:
        for size in range(len(seed) + 1):
            check(seed[:size])
