"""NXP's receiver, which refuses unknown ioctls and moves the pad, and Jetson's controls."""

import pytest

from mediad.kernel.controls import Controls
from mediad.kernel.try_state import TryState
from mediad.model.errors import ReadOnly, Unsupported
from mediad.model.settings.formats import FormatChange
from tests.kernel.opening import named, subdev_of
from tests.pipeline.boards import opened
from tests.vendors import jetson
from tests.vendors.nxp import CSI, Nxp


@pytest.mark.parametrize(("kernel", "logged"), [((5, 4), 2), ((5, 10), 1)], ids=str)
def test_an_unknown_ioctl_that_is_logged_is_made_only_once(kernel, logged):
    board = Nxp(kernel, driver="acme")
    device = opened(board)
    for _ in range(3):
        with TryState(device) as trial:
            for subdev in (device.subdev(named(device, CSI)), trial.subdev(named(device, CSI))):
                found = subdev.capabilities()
                assert (found.streams, found.client_capabilities) == (False, [])
                assert len(subdev.streams()) == 8
                with pytest.raises(Unsupported):
                    subdev.get_routes()
        device.release()
    assert len(board.log) == logged


def test_a_format_is_set_on_the_pad_that_was_named():
    board = Nxp()
    taken = subdev_of(board, CSI).set_format(4, 0, FormatChange(width=1280, height=720))
    assert (taken.width, board.csi.pads_set) == (1280, [4])


def test_64_bit_controls_and_arrays_that_are_shorter_than_their_dimensions():
    board = jetson.Jetson()
    device = opened(board)
    controls = Controls(device.node(named(device, jetson.NODE)))
    board.sensor.exposure.set_range(13, 2**40)
    assert controls.set({"exposure": 2**33 + 1}) == {"exposure": 2**33 + 1}
    assert board.sensor.exposure.value == 2**33 + 1

    modes = next(x for x in controls.describe() if x.name == "sensor_image_properties")
    assert (modes.type, modes.dimensions) == ("u32", [30, 16])
    assert list(zip(modes.value[::16], modes.value[1::16], strict=True)) == list(jetson.MODES)
    with pytest.raises(ReadOnly):
        controls.set({modes.name: modes.value})
    assert not {"group_hold", modes.name} & set(controls.settings())
    assert {"frame_rate", "override_enable", "sensor_mode"} < set(controls.settings())


def test_an_array_with_no_elements_reads_as_empty():
    board = jetson.Jetson()  # So they are behind a source that has no modes in the device tree.
    device = opened(board)
    timings = board.video.controls[0x9A206C]
    timings.value, timings.info.elems = b"", 0
    controls = Controls(device.node(named(device, jetson.NODE)))
    assert controls.get(["sensor_dv_timings"]) == {"sensor_dv_timings": []}
