// SPDX-License-Identifier: MIT OR GPL-2.0
/* A crossbar that routes streams one to one, and changes nothing in them. */

#include "mediad-test.h"

#define NUM_SINKS	3
#define NUM_SOURCES	2
#define MAX_ROUTES	16

static int mux_set_routing(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			   enum v4l2_subdev_format_whence which,
			   struct v4l2_subdev_krouting *routing)
{
	for (int pad = 0; pad < sd->entity.num_pads; pad++)
		if (mt_subdev_busy(sd, which, pad))
			return -EBUSY;
	if (routing->num_routes > MAX_ROUTES)
		return -E2BIG;
	return v4l2_subdev_routing_validate(sd, routing, V4L2_SUBDEV_ROUTING_ONLY_1_TO_1) ?:
	       v4l2_subdev_set_routing_with_fmt(sd, state, routing, &mt_default_format);
}

static int mux_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	struct v4l2_subdev_route routes[] = {
		{ .sink_pad = 0, .source_pad = 3, .flags = V4L2_SUBDEV_ROUTE_FL_ACTIVE },
		{ .sink_pad = 1, .source_pad = 4, .flags = V4L2_SUBDEV_ROUTE_FL_ACTIVE },
	};
	struct v4l2_subdev_krouting routing = {
		.num_routes = ARRAY_SIZE(routes),
		.routes = routes,
	};

	return v4l2_subdev_set_routing_with_fmt(sd, state, &routing, &mt_default_format);
}

/* Here and below, the core has checked that an active route uses the pad and stream. */
static int mux_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
		       struct v4l2_subdev_format *format)
{
	const struct v4l2_mbus_framefmt *wish = &format->format;
	struct v4l2_mbus_framefmt fmt = mt_default_format;

	if (mt_subdev_busy(sd, format->which, format->pad))
		return -EBUSY;
	if (format->pad >= NUM_SINKS)
		return v4l2_subdev_get_fmt(sd, state, format);

	fmt.code = mt_pick_code(&mt_known_codes, wish->code);
	fmt.width = clamp_t(u32, wish->width, MT_MIN_SIZE, MT_MAX_SIZE);
	fmt.height = clamp_t(u32, wish->height, MT_MIN_SIZE, MT_MAX_SIZE);
	fmt.field = mt_pick_field(wish->field);
	mt_take_colorimetry(&fmt, wish);

	*v4l2_subdev_state_get_format(state, format->pad, format->stream) = fmt;
	*v4l2_subdev_state_get_opposite_stream_format(state, format->pad, format->stream) = fmt;
	format->format = fmt;
	return 0;
}

static int mux_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			 struct v4l2_subdev_mbus_code_enum *code)
{
	if (code->pad < NUM_SINKS)
		return mt_enum_code(&mt_known_codes, code);
	return mt_enum_only_code(v4l2_subdev_state_get_format(state, code->pad, code->stream),
				 code);
}

static int mux_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			 struct v4l2_subdev_frame_size_enum *fse)
{
	if (fse->pad < NUM_SINKS)
		return mt_enum_size_range(&mt_known_codes, fse, MT_MIN_SIZE,
					  MT_MAX_SIZE, MT_MAX_SIZE);
	return mt_enum_only_size(v4l2_subdev_state_get_format(state, fse->pad, fse->stream), fse);
}

static const struct v4l2_subdev_pad_ops mux_pad_ops = {
	.enum_mbus_code = mux_enum_code,
	.enum_frame_size = mux_enum_size,
	.get_fmt = v4l2_subdev_get_fmt,
	.set_fmt = mux_set_fmt,
	.set_routing = mux_set_routing,
};

static const struct v4l2_subdev_ops mux_ops = {
	.pad = &mux_pad_ops,
};

static const struct mt_subdev_type mux_type = {
	.size = sizeof(struct mt_subdev),
	.function = MEDIA_ENT_F_VID_MUX,
	.flags = V4L2_SUBDEV_FL_STREAMS,
	.sinks = NUM_SINKS,
	.sources = NUM_SOURCES,
	.ops = &mux_ops,
	.internal_ops.init_state = mux_init_state,
};

int mt_mux_add(struct mt_board *board, enum mt_id id)
{
	struct mt_subdev *mux = mt_subdev_alloc(&mux_type, "mux");

	return mux ? mt_subdev_add(board, id, mux) : -ENOMEM;
}
