// SPDX-License-Identifier: MIT OR GPL-2.0
/* An HDMI receiver: an EDID, timings that decide the format's size, and a switchable source. */

#include <linux/debugfs.h>
#include <linux/v4l2-dv-timings.h>
#include <media/v4l2-dv-timings.h>

#include "mediad-test.h"

#define EDID_BLOCK_SIZE	128
#define EDID_MAX_BLOCKS	4

enum source { SOURCE_NONE, SOURCE_UNSTABLE, SOURCE_OUT_OF_RANGE, SOURCE_720P, SOURCE_1080P };

struct hdmi {
	struct mt_subdev subdev;
	struct v4l2_dv_timings timings;
	enum source source;
	bool needs_edid;
	u32 edid_blocks;
	u8 edid[EDID_MAX_BLOCKS][EDID_BLOCK_SIZE];
};

static const u32 code_list[] = { MEDIA_BUS_FMT_RGB888_1X24, MEDIA_BUS_FMT_UYVY8_1X16 };
static const struct mt_codes codes = MT_CODES(code_list);

enum { PRESET_480P, PRESET_720P, PRESET_1080P30, PRESET_1080P };

static const struct v4l2_dv_timings presets[] = {
	[PRESET_480P] = V4L2_DV_BT_CEA_720X480P59_94,
	[PRESET_720P] = V4L2_DV_BT_CEA_1280X720P60,
	[PRESET_1080P30] = V4L2_DV_BT_CEA_1920X1080P30,
	[PRESET_1080P] = V4L2_DV_BT_CEA_1920X1080P60,
};

static const struct v4l2_dv_timings_cap timings_cap = {
	.type = V4L2_DV_BT_656_1120,
	.bt = {
		.min_width = 640,
		.max_width = 1920,
		.min_height = 480,
		.max_height = 1200,
		.min_pixelclock = 25000000,
		.max_pixelclock = 165000000,
		.standards = V4L2_DV_BT_STD_CEA861 | V4L2_DV_BT_STD_DMT,
		.capabilities = V4L2_DV_BT_CAP_PROGRESSIVE | V4L2_DV_BT_CAP_CUSTOM,
	},
};

static struct hdmi *to_hdmi(struct v4l2_subdev *sd)
{
	return container_of(sd, struct hdmi, subdev.sd);
}

static int hdmi_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	struct v4l2_mbus_framefmt *fmt = v4l2_subdev_state_get_format(state, 0);

	*fmt = mt_default_format;
	fmt->code = code_list[0];
	return 0;
}

static struct v4l2_mbus_framefmt format_of(struct hdmi *hdmi, struct v4l2_subdev_state *state)
{
	struct v4l2_mbus_framefmt fmt = *v4l2_subdev_state_get_format(state, 0);

	fmt.width = hdmi->timings.bt.width;
	fmt.height = hdmi->timings.bt.height;
	return fmt;
}

static int hdmi_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *format)
{
	format->format = format_of(to_hdmi(sd), state);
	return 0;
}

static int hdmi_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *format)
{
	if (mt_subdev_busy(sd, format->which, 0))
		return -EBUSY;
	v4l2_subdev_state_get_format(state, 0)->code = mt_pick_code(&codes, format->format.code);
	return hdmi_get_fmt(sd, state, format);
}

static int hdmi_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_mbus_code_enum *code)
{
	return mt_enum_code(&codes, code);
}

static int hdmi_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_frame_size_enum *fse)
{
	struct v4l2_mbus_framefmt fmt = format_of(to_hdmi(sd), state);

	fmt.code = mt_pick_code(&codes, fse->code);
	return mt_enum_only_size(&fmt, fse);
}

static int hdmi_get_timings(struct v4l2_subdev *sd, unsigned int pad,
			    struct v4l2_dv_timings *timings)
{
	guard(mutex)(sd->state_lock);
	*timings = to_hdmi(sd)->timings;
	return 0;
}

static int hdmi_set_timings(struct v4l2_subdev *sd, unsigned int pad,
			    struct v4l2_dv_timings *timings)
{
	guard(mutex)(sd->state_lock);
	if (mt_subdev_busy(sd, V4L2_SUBDEV_FORMAT_ACTIVE, 0))
		return -EBUSY;
	if (!v4l2_valid_dv_timings(timings, &timings_cap, NULL, NULL))
		return -ERANGE;
	to_hdmi(sd)->timings = *timings;
	return 0;
}

static enum source visible_source(const struct hdmi *hdmi)
{
	return hdmi->needs_edid && !hdmi->edid_blocks ? SOURCE_NONE : hdmi->source;
}

static int hdmi_query_timings(struct v4l2_subdev *sd, unsigned int pad,
			      struct v4l2_dv_timings *timings)
{
	guard(mutex)(sd->state_lock);
	switch (visible_source(to_hdmi(sd))) {
	case SOURCE_720P:
		*timings = presets[PRESET_720P];
		return 0;
	case SOURCE_1080P:
		*timings = presets[PRESET_1080P];
		return 0;
	case SOURCE_UNSTABLE:
		return -ENOLCK;
	case SOURCE_OUT_OF_RANGE:
		return -ERANGE;
	default:
		return -ENOLINK;
	}
}

static int hdmi_enum_timings(struct v4l2_subdev *sd, struct v4l2_enum_dv_timings *timings)
{
	if (timings->index >= ARRAY_SIZE(presets))
		return -EINVAL;
	timings->timings = presets[timings->index];
	return 0;
}

static int hdmi_timings_cap(struct v4l2_subdev *sd, struct v4l2_dv_timings_cap *cap)
{
	*cap = timings_cap;
	return 0;
}

static int hdmi_get_edid(struct v4l2_subdev *sd, struct v4l2_edid *edid)
{
	struct hdmi *hdmi = to_hdmi(sd);

	memset(edid->reserved, 0, sizeof(edid->reserved));
	guard(mutex)(sd->state_lock);
	if (!edid->start_block && !edid->blocks) {
		edid->blocks = hdmi->edid_blocks;
		return 0;
	}
	if (!hdmi->edid_blocks)
		return -ENODATA;
	if (edid->start_block >= hdmi->edid_blocks)
		return -EINVAL;
	edid->blocks = min(edid->blocks, hdmi->edid_blocks - edid->start_block);
	memcpy(edid->edid, &hdmi->edid[edid->start_block], edid->blocks * EDID_BLOCK_SIZE);
	return 0;
}

/* Brackets a change that may alter the visible source, which raises an event. */
static enum source begin_change(struct hdmi *hdmi)
{
	mutex_lock(hdmi->subdev.sd.state_lock);
	return visible_source(hdmi);
}

static void end_change(struct hdmi *hdmi, enum source before)
{
	bool changed = visible_source(hdmi) != before;

	mutex_unlock(hdmi->subdev.sd.state_lock);
	if (changed)
		mt_subdev_source_changed(&hdmi->subdev.sd);
}

static int hdmi_set_edid(struct v4l2_subdev *sd, struct v4l2_edid *edid)
{
	struct hdmi *hdmi = to_hdmi(sd);
	enum source before;

	memset(edid->reserved, 0, sizeof(edid->reserved));
	if (edid->start_block)
		return -EINVAL;
	if (edid->blocks > EDID_MAX_BLOCKS) {
		edid->blocks = EDID_MAX_BLOCKS;
		return -E2BIG;
	}
	before = begin_change(hdmi);
	hdmi->edid_blocks = edid->blocks;
	memcpy(hdmi->edid, edid->edid, edid->blocks * EDID_BLOCK_SIZE);
	end_change(hdmi, before);
	return 0;
}

static int source_knob_set(void *data, u64 value)
{
	struct hdmi *hdmi = data;
	enum source before;

	if (value > SOURCE_1080P)
		return -EINVAL;
	before = begin_change(hdmi);
	hdmi->source = value;
	end_change(hdmi, before);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(source_knob, NULL, source_knob_set, "%llu\n");

static int needs_edid_knob_set(void *data, u64 value)
{
	struct hdmi *hdmi = data;
	enum source before = begin_change(hdmi);

	hdmi->needs_edid = value;
	end_change(hdmi, before);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(needs_edid_knob, NULL, needs_edid_knob_set, "%llu\n");

static const struct v4l2_subdev_pad_ops hdmi_pad_ops = {
	.enum_mbus_code = hdmi_enum_code,
	.enum_frame_size = hdmi_enum_size,
	.get_fmt = hdmi_get_fmt,
	.set_fmt = hdmi_set_fmt,
	.get_edid = hdmi_get_edid,
	.set_edid = hdmi_set_edid,
	.g_dv_timings = hdmi_get_timings,
	.s_dv_timings = hdmi_set_timings,
	.query_dv_timings = hdmi_query_timings,
	.enum_dv_timings = hdmi_enum_timings,
	.dv_timings_cap = hdmi_timings_cap,
};

static const struct v4l2_subdev_ops hdmi_ops = {
	.core = &mt_source_event_ops,
	.pad = &hdmi_pad_ops,
};

static const struct mt_subdev_type hdmi_type = {
	.size = sizeof(struct hdmi),
	.function = MEDIA_ENT_F_DV_DECODER,
	.flags = V4L2_SUBDEV_FL_HAS_EVENTS,
	.sources = 1,
	.ops = &hdmi_ops,
	.internal_ops.init_state = hdmi_init_state,
};

int mt_hdmi_add(struct mt_board *board, enum mt_id id)
{
	struct hdmi *hdmi = mt_subdev_alloc(&hdmi_type, "hdmi %u-000f", board->i2c_bus);
	int ret;

	if (!hdmi)
		return -ENOMEM;
	hdmi->timings = presets[PRESET_720P];
	hdmi->source = SOURCE_720P;
	ret = mt_subdev_add(board, id, &hdmi->subdev);
	if (ret)
		return ret;

	debugfs_create_file_unsafe("hdmi_source", 0200, board->debugfs, hdmi, &source_knob);
	debugfs_create_file_unsafe("hdmi_needs_edid", 0200, board->debugfs, hdmi, &needs_edid_knob);
	return 0;
}
