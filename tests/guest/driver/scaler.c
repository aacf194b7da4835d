// SPDX-License-Identifier: MIT OR GPL-2.0
/*
 * A downscaler and code converter. An image passes through five steps, each
 * bounded by the size of the one before:
 *
 *   sink format -> sink crop -> sink compose -> source crop -> source format
 */

#include "mediad-test.h"

#define MIN_SIZE 32

enum { PAD_SINK, PAD_SOURCE };
enum step { SINK_FORMAT, SINK_CROP, SINK_COMPOSE, SOURCE_CROP, SOURCE_FORMAT };

static const u32 source_code_list[] = { MEDIA_BUS_FMT_UYVY8_1X16, MEDIA_BUS_FMT_RGB888_1X24 };
static const struct mt_codes source_codes = MT_CODES(source_code_list);

static struct v4l2_rect *rect_of(struct v4l2_subdev_state *state, enum step step)
{
	if (step == SINK_COMPOSE)
		return v4l2_subdev_state_get_compose(state, PAD_SINK);
	return v4l2_subdev_state_get_crop(state, step == SINK_CROP ? PAD_SINK : PAD_SOURCE);
}

static struct v4l2_rect bounds_of(struct v4l2_subdev_state *state, enum step step)
{
	const struct v4l2_mbus_framefmt *sink = v4l2_subdev_state_get_format(state, PAD_SINK);
	const struct v4l2_rect *before;

	if (step == SINK_CROP)
		return (struct v4l2_rect){ 0, 0, sink->width, sink->height };
	before = rect_of(state, step - 1);
	return (struct v4l2_rect){ 0, 0, before->width, before->height };
}

static void reset_after(struct v4l2_subdev_state *state, enum step step)
{
	struct v4l2_mbus_framefmt *source = v4l2_subdev_state_get_format(state, PAD_SOURCE);

	while (++step < SOURCE_FORMAT)
		*rect_of(state, step) = bounds_of(state, step);
	source->width = rect_of(state, SOURCE_CROP)->width;
	source->height = rect_of(state, SOURCE_CROP)->height;
}

static void set_sink_format(struct v4l2_subdev_state *state, const struct v4l2_mbus_framefmt *wish)
{
	struct v4l2_mbus_framefmt *sink = v4l2_subdev_state_get_format(state, PAD_SINK);
	struct v4l2_mbus_framefmt *source = v4l2_subdev_state_get_format(state, PAD_SOURCE);

	*sink = mt_default_format;
	sink->code = mt_pick_code(&mt_known_codes, wish->code);
	sink->width = round_down(clamp_t(u32, wish->width, MIN_SIZE, MT_MAX_SIZE), 2);
	sink->height = round_down(clamp_t(u32, wish->height, MIN_SIZE, MT_MAX_SIZE), 2);
	mt_take_colorimetry(sink, wish);

	*source = *sink;
	source->code = source_code_list[0];
	reset_after(state, SINK_FORMAT);
}

static void set_source_format(struct v4l2_subdev_state *state,
			      const struct v4l2_mbus_framefmt *wish)
{
	const struct v4l2_mbus_framefmt *sink = v4l2_subdev_state_get_format(state, PAD_SINK);
	struct v4l2_mbus_framefmt *source = v4l2_subdev_state_get_format(state, PAD_SOURCE);

	*source = *sink;
	source->code = mt_pick_code(&source_codes, wish->code);
	reset_after(state, SOURCE_CROP);

	if (wish->flags & V4L2_MBUS_FRAMEFMT_SET_CSC)
		mt_take_colorimetry(source, wish);
	if (source->code != MEDIA_BUS_FMT_UYVY8_1X16)
		source->ycbcr_enc = sink->ycbcr_enc;
}

static int scaler_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	set_sink_format(state, &mt_default_format);
	return 0;
}

static int scaler_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_format *format)
{
	u16 set_csc = format->format.flags & V4L2_MBUS_FRAMEFMT_SET_CSC;

	if (mt_subdev_busy(sd, format->which, format->pad))
		return -EBUSY;
	if (format->pad == PAD_SINK)
		set_sink_format(state, &format->format);
	else
		set_source_format(state, &format->format);

	format->format = *v4l2_subdev_state_get_format(state, format->pad);
	if (format->pad == PAD_SOURCE)
		format->format.flags = set_csc;
	return 0;
}

static int scaler_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_mbus_code_enum *code)
{
	if (code->pad == PAD_SINK)
		return mt_enum_code(&mt_known_codes, code);
	if (mt_enum_code(&source_codes, code))
		return -EINVAL;

	code->flags = V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE | V4L2_SUBDEV_MBUS_CODE_CSC_XFER_FUNC |
		      V4L2_SUBDEV_MBUS_CODE_CSC_QUANTIZATION;
	if (code->code == MEDIA_BUS_FMT_UYVY8_1X16)
		code->flags |= V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC;
	return 0;
}

static int scaler_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_frame_size_enum *fse)
{
	const struct v4l2_rect *crop = rect_of(state, SINK_CROP);

	if (fse->pad == PAD_SINK)
		return mt_enum_size_range(&mt_known_codes, fse, MIN_SIZE, MT_MAX_SIZE, MT_MAX_SIZE);
	return mt_enum_size_range(&source_codes, fse, MIN_SIZE, crop->width, crop->height);
}

/* The step that a selection target belongs to, or -EINVAL. */
static int step_of(const struct v4l2_subdev_selection *sel)
{
	switch (sel->target) {
	case V4L2_SEL_TGT_CROP:
	case V4L2_SEL_TGT_CROP_DEFAULT:
	case V4L2_SEL_TGT_CROP_BOUNDS:
		return sel->pad == PAD_SINK ? SINK_CROP : SOURCE_CROP;
	case V4L2_SEL_TGT_COMPOSE:
	case V4L2_SEL_TGT_COMPOSE_DEFAULT:
	case V4L2_SEL_TGT_COMPOSE_BOUNDS:
		return sel->pad == PAD_SINK ? SINK_COMPOSE : -EINVAL;
	default:
		return -EINVAL;
	}
}

static bool is_settable(u32 target)
{
	return target == V4L2_SEL_TGT_CROP || target == V4L2_SEL_TGT_COMPOSE;
}

static int scaler_get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_selection *sel)
{
	int step = step_of(sel);

	if (step < 0)
		return step;
	sel->r = is_settable(sel->target) ? *rect_of(state, step) : bounds_of(state, step);
	return 0;
}

static int adjust_length(u32 *length, u32 least, u32 most, u32 flags)
{
	u32 wish = *length;

	*length = clamp(wish, least, most);
	*length = flags & V4L2_SEL_FLAG_GE ? round_up(*length, 2) : round_down(*length, 2);

	if (flags & V4L2_SEL_FLAG_GE && *length < wish)
		return -ERANGE;
	if (flags & V4L2_SEL_FLAG_LE && *length > wish)
		return -ERANGE;
	return 0;
}

static int adjust_size(struct v4l2_subdev_state *state, enum step step, struct v4l2_rect *r,
		       u32 flags)
{
	struct v4l2_rect least = { 0, 0, MIN_SIZE, MIN_SIZE };
	struct v4l2_rect most = bounds_of(state, step);

	if (flags & V4L2_SEL_FLAG_KEEP_CONFIG && step == SOURCE_CROP) {
		/* The source format stays, and with it the size. */
		most = *rect_of(state, step);
		least = (struct v4l2_rect){ 0, 0, most.width, most.height };
	} else if (flags & V4L2_SEL_FLAG_KEEP_CONFIG) {
		least = *rect_of(state, step + 1);
	}
	return adjust_length(&r->width, least.left + least.width, most.width, flags) ?:
	       adjust_length(&r->height, least.top + least.height, most.height, flags);
}

static int scaler_set_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_selection *sel)
{
	struct v4l2_rect bounds, *r = &sel->r;
	int step = step_of(sel);

	if (step < 0 || !is_settable(sel->target))
		return -EINVAL;
	if (mt_subdev_busy(sd, sel->which, sel->pad))
		return -EBUSY;
	if (adjust_size(state, step, r, sel->flags))
		return -ERANGE;

	bounds = step == SINK_COMPOSE ? *r : bounds_of(state, step);
	r->left = round_down(clamp_t(s32, r->left, 0, bounds.width - r->width), 2);
	r->top = round_down(clamp_t(s32, r->top, 0, bounds.height - r->height), 2);

	*rect_of(state, step) = *r;
	if (!(sel->flags & V4L2_SEL_FLAG_KEEP_CONFIG))
		reset_after(state, step);
	return 0;
}

static const struct v4l2_subdev_pad_ops scaler_pad_ops = {
	.enum_mbus_code = scaler_enum_code,
	.enum_frame_size = scaler_enum_size,
	.get_fmt = v4l2_subdev_get_fmt,
	.set_fmt = scaler_set_fmt,
	.get_selection = scaler_get_selection,
	.set_selection = scaler_set_selection,
};

static const struct v4l2_subdev_ops scaler_ops = {
	.pad = &scaler_pad_ops,
};

static const struct mt_subdev_type scaler_type = {
	.size = sizeof(struct mt_subdev),
	.function = MEDIA_ENT_F_PROC_VIDEO_SCALER,
	.sinks = 1,
	.sources = 1,
	.ops = &scaler_ops,
	.internal_ops.init_state = scaler_init_state,
};

int mt_scaler_add(struct mt_board *board, enum mt_id id)
{
	struct mt_subdev *scaler = mt_subdev_alloc(&scaler_type, "scaler");

	return scaler ? mt_subdev_add(board, id, scaler) : -ENOMEM;
}
