// SPDX-License-Identifier: MIT OR GPL-2.0
/* A bridge with one fixed format. The board gives it a read-only node. */

#include "mediad-test.h"

static int bridge_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_format *format)
{
	format->format = mt_default_format;
	return 0;
}

static int bridge_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_mbus_code_enum *code)
{
	return mt_enum_only_code(&mt_default_format, code);
}

static int bridge_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_frame_size_enum *fse)
{
	return mt_enum_only_size(&mt_default_format, fse);
}

static const struct v4l2_subdev_pad_ops bridge_pad_ops = {
	.enum_mbus_code = bridge_enum_code,
	.enum_frame_size = bridge_enum_size,
	.get_fmt = bridge_get_fmt,
	.set_fmt = bridge_get_fmt,
};

static const struct v4l2_subdev_ops bridge_ops = {
	.pad = &bridge_pad_ops,
};

static const struct mt_subdev_type bridge_type = {
	.size = sizeof(struct mt_subdev),
	.function = MEDIA_ENT_F_VID_IF_BRIDGE,
	.sinks = 1,
	.sources = 1,
	.ops = &bridge_ops,
};

int mt_bridge_add(struct mt_board *board, enum mt_id id)
{
	struct mt_subdev *bridge = mt_subdev_alloc(&bridge_type, "bridge");

	return bridge ? mt_subdev_add(board, id, bridge) : -ENOMEM;
}
