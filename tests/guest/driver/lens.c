// SPDX-License-Identifier: MIT OR GPL-2.0
/* A focus motor: an entity with no pads, tied to its sensor by an ancillary link. */

#include "mediad-test.h"

static const struct v4l2_subdev_ops lens_ops = {
	.core = &mt_control_event_ops,
};

static const struct mt_subdev_type lens_type = {
	.size = sizeof(struct mt_subdev),
	.function = MEDIA_ENT_F_LENS,
	.flags = V4L2_SUBDEV_FL_HAS_EVENTS,
	.ops = &lens_ops,
};

int mt_lens_add(struct mt_board *board, enum mt_id id)
{
	struct mt_subdev *lens = mt_subdev_alloc(&lens_type, "lens-a %u-000c", board->i2c_bus);
	size_t kept = strlen("lens-");

	if (!lens)
		return -ENOMEM;
	if (board->odd_names)
		memset(lens->long_name + kept, 'x', sizeof(lens->long_name) - kept - 1);
	v4l2_ctrl_new_std(&lens->ctrls, NULL, V4L2_CID_FOCUS_ABSOLUTE, 0, 1023, 1, 0);
	return mt_subdev_add(board, id, lens);
}
