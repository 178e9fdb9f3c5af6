import numpy as np
import pytest
from gnuradio import blocks, dtv, gr, uep


@pytest.mark.parametrize("size", [16, 64])
@pytest.mark.parametrize("alpha", [1, 2, 4])
def test_dvbt_equals_gr_dtv(size, alpha):
    modulation, hierarchy = getattr(dtv, f"MOD_{size}QAM"), getattr(dtv, f"ALPHA{alpha}")
    top, sink = gr.top_block(), blocks.vector_sink_c(size)
    labels = blocks.vector_source_b(range(size), False, size)
    top.connect(labels, dtv.dvbt_map(size, modulation, hierarchy, dtv.T2k, 1), sink)
    top.run()
    ours = uep.Constellation.of(f"DVB-T {size}-QAM", alpha=alpha).points
    np.testing.assert_allclose(ours, sink.data(), atol=1e-6)


@pytest.mark.parametrize("injection", [0, 4, 12.5])
def test_ldm_is_qpsk_plus_weaker_gray_64qam(injection):
    core = uep.Constellation.of("dvbt-16qam").points[::4]
    enhanced = uep.Constellation.of("dvbt-64qam").points * 10 ** (-injection / 20)
    expected = uep.Constellation(np.add.outer(core / abs(core), enhanced).ravel()).points
    np.testing.assert_allclose(uep.Constellation.of("ldm", injection=injection).points, expected)


def test_layered_qam_adds_its_streams():
    points = uep.Constellation.of("layered-qam", amplitudes=[[1], [3]]).points * np.sqrt(20)
    corners = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    np.testing.assert_allclose(points, np.add.outer(corners, 3 * corners).ravel())


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ("dvbt-16qam", {"alpha": 3}, "1, 2 or 4"),
        ("ldm", {"injection": -4}, "try 4"),
        ("layered-qam", {"amplitudes": [2, 1]}, "a list for each stream"),
        ("layered-qam", {"amplitudes": [[2], [0]]}, "positive"),
        ("layered-qam", {"amplitudes": [["2"]]}, "a number"),
        ("layered-qam", {"amplitudes": [[1]] * 7}, "1 to 6"),
    ],
)
def test_refusals_name_the_cause(shape, options, cause):
    with pytest.raises(uep.InputError, match=cause):
        uep.Constellation.of(shape, **options)
