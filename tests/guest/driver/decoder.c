// SPDX-License-Identifier: MIT OR GPL-2.0
/* An analog TV decoder in the old style: no state, and a format that follows the standard. */

#include <linux/debugfs.h>

#include "mediad-test.h"

#define SUPPORTED_STANDARDS (V4L2_STD_NTSC | V4L2_STD_PAL | V4L2_STD_SECAM)

struct decoder {
	struct mt_subdev subdev;
	u32 standard, detected;		/* every analog standard fits 32 bits */
};

static struct decoder *to_decoder(struct v4l2_subdev *sd)
{
	return container_of(sd, struct decoder, subdev.sd);
}

static struct v4l2_mbus_framefmt format_of(struct decoder *decoder)
{
	return (struct v4l2_mbus_framefmt){
		.width = 720,
		.height = READ_ONCE(decoder->standard) & V4L2_STD_525_60 ? 480 : 576,
		.code = MEDIA_BUS_FMT_UYVY8_2X8,
		.field = V4L2_FIELD_INTERLACED,
		.colorspace = V4L2_COLORSPACE_SMPTE170M,
	};
}

static int decoder_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			   struct v4l2_subdev_format *format)
{
	format->format = format_of(to_decoder(sd));
	return 0;
}

static int decoder_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			     struct v4l2_subdev_mbus_code_enum *code)
{
	struct v4l2_mbus_framefmt fmt = format_of(to_decoder(sd));

	return mt_enum_only_code(&fmt, code);
}

static int decoder_get_std(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = READ_ONCE(to_decoder(sd)->standard);
	return 0;
}

static int decoder_set_std(struct v4l2_subdev *sd, v4l2_std_id std)
{
	if (mt_subdev_busy(sd, V4L2_SUBDEV_FORMAT_ACTIVE, 0))
		return -EBUSY;
	if (!(std & SUPPORTED_STANDARDS))
		return -EINVAL;
	WRITE_ONCE(to_decoder(sd)->standard, std & SUPPORTED_STANDARDS);
	return 0;
}

static int decoder_query_std(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = READ_ONCE(to_decoder(sd)->detected);
	return 0;
}

/* The core builds VIDIOC_SUBDEV_ENUMSTD from this mask. */
static int decoder_get_tvnorms(struct v4l2_subdev *sd, v4l2_std_id *std)
{
	*std = SUPPORTED_STANDARDS;
	return 0;
}

static int source_knob_set(void *data, u64 value)
{
	struct decoder *decoder = data;

	if (value & ~V4L2_STD_ALL)
		return -EINVAL;
	if (xchg(&decoder->detected, value) != value)
		mt_subdev_source_changed(&decoder->subdev.sd);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(source_knob, NULL, source_knob_set, "%llu\n");

static const struct v4l2_subdev_video_ops decoder_video_ops = {
	.g_std = decoder_get_std,
	.s_std = decoder_set_std,
	.querystd = decoder_query_std,
	.g_tvnorms = decoder_get_tvnorms,
};

static const struct v4l2_subdev_pad_ops decoder_pad_ops = {
	.enum_mbus_code = decoder_enum_code,
	.get_fmt = decoder_get_fmt,
	.set_fmt = decoder_get_fmt,
};

static const struct v4l2_subdev_ops decoder_ops = {
	.core = &mt_source_event_ops,
	.video = &decoder_video_ops,
	.pad = &decoder_pad_ops,
};

static const struct mt_subdev_type decoder_type = {
	.size = sizeof(struct decoder),
	.function = MEDIA_ENT_F_ATV_DECODER,
	.flags = V4L2_SUBDEV_FL_HAS_EVENTS,
	.sources = 1,
	.ops = &decoder_ops,
};

int mt_decoder_add(struct mt_board *board, enum mt_id id)
{
	const char *name = board->odd_names ? "d\351codeur" : "decoder";
	struct decoder *decoder = mt_subdev_alloc(&decoder_type, "%s %u-0021", name,
						  board->i2c_bus);
	int ret;

	if (!decoder)
		return -ENOMEM;
	decoder->standard = V4L2_STD_PAL;
	decoder->detected = V4L2_STD_PAL;
	ret = mt_subdev_add(board, id, &decoder->subdev);
	if (ret)
		return ret;

	debugfs_create_file_unsafe("analog_source", 0200, board->debugfs, decoder, &source_knob);
	return 0;
}
