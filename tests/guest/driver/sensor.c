// SPDX-License-Identifier: MIT OR GPL-2.0
/*
 * Camera sensors with discrete modes. The state holds the unflipped bus code;
 * the flips are applied whenever a code is reported.
 */

#include "mediad-test.h"

#define NUM_CODES	2
#define NUM_MODES	3
#define MAX_RATES	3
#define BORDER		8	/* dark pixels on each side of the array */

struct mode {
	u32 width, height;
	struct v4l2_rect crop;
	u32 rates[MAX_RATES];	/* frames a second; unused ones are 0 */
	unsigned int link_freq;
};

struct model {
	const char *name;
	u16 address;
	u32 codes[NUM_CODES];
	struct mode modes[NUM_MODES];	/* the first shows the whole array */
	unsigned int default_mode;
	bool test_controls;
};

static const struct model models[] = {
	[MT_SENSOR_A] = {
		.name = "sensor-a",
		.address = 0x10,
		.codes = { MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SRGGB8_1X8 },
		.modes = {
			{ 1920, 1080, { 8, 8, 1920, 1080 }, { 30, 15 }, 0 },
			{ 1280, 720, { 328, 188, 1280, 720 }, { 60, 30, 15 }, 0 },
			{ 640, 480, { 328, 68, 1280, 960 }, { 90, 60, 30 }, 1 },
		},
	},
	[MT_SENSOR_B] = {
		.name = "sensor-b",
		.address = 0x36,
		.codes = { MEDIA_BUS_FMT_UYVY8_1X16, MEDIA_BUS_FMT_SBGGR8_1X8 },
		.modes = {
			{ 1280, 960, { 8, 8, 1280, 960 }, { 15, 10 }, 0 },
			{ 640, 480, { 8, 8, 1280, 960 }, { 30, 15 }, 1 },
			{ 320, 240, { 328, 248, 640, 480 }, { 60, 30 }, 1 },
		},
		.default_mode = 1,
		.test_controls = true,
	},
};

static const s64 link_freqs[] = { 456000000, 228000000 };
static const char * const test_patterns[] = { "Disabled", "Color Bars", "", "Noise" };

struct sensor {
	struct mt_subdev subdev;
	const struct model *model;
	struct v4l2_ctrl *hflip, *vflip, *exposure, *vblank, *link_freq, *pixel_rate;
};

static struct sensor *to_sensor(struct v4l2_subdev *sd)
{
	return container_of(sd, struct sensor, subdev.sd);
}

static u32 flipped(const struct sensor *sensor, u32 code)
{
	int order = mt_bayer_order(code);

	if (order < 0)
		return code;
	return mt_bayer_with_order(code, order ^ sensor->hflip->cur.val ^
				   (sensor->vflip->cur.val << 1));
}

static bool offers_code(const struct sensor *sensor, u32 code)
{
	for (int i = 0; i < NUM_CODES; i++)
		if (flipped(sensor, sensor->model->codes[i]) == code)
			return true;
	return false;
}

static u32 unflipped_code(const struct model *model, u32 wish)
{
	for (int i = 0; i < NUM_CODES; i++) {
		u32 code = model->codes[i];
		int order = mt_bayer_order(code);

		if (order >= 0 && mt_bayer_order(wish) >= 0 &&
		    mt_bayer_with_order(wish, order) == code)
			return code;
		if (wish == code)
			return code;
	}
	return model->codes[0];
}

static const struct mode *nearest_mode(const struct model *model, u32 width, u32 height)
{
	/* The helper's arithmetic is signed. */
	return v4l2_find_nearest_size(model->modes, NUM_MODES, width, height,
				      min(width, 1U << 24), min(height, 1U << 24));
}

static void store_mode(struct v4l2_subdev_state *state, const struct mode *mode, u32 code)
{
	*v4l2_subdev_state_get_format(state, 0) = (struct v4l2_mbus_framefmt){
		.width = mode->width,
		.height = mode->height,
		.code = code,
		.field = V4L2_FIELD_NONE,
		.colorspace = mt_bayer_order(code) < 0 ? V4L2_COLORSPACE_SRGB : V4L2_COLORSPACE_RAW,
	};
	*v4l2_subdev_state_get_crop(state, 0) = mode->crop;
	*v4l2_subdev_state_get_interval(state, 0) = (struct v4l2_fract){ 1, mode->rates[0] };
}

static s64 pixel_rate(unsigned int link_freq)
{
	return div_s64(link_freqs[link_freq] * 2, 5);
}

static int update_controls(struct sensor *sensor, const struct mode *mode)
{
	return __v4l2_ctrl_modify_range(sensor->exposure, 1, mode->height, 1,
					sensor->exposure->default_value) ?:
	       __v4l2_ctrl_modify_range(sensor->vblank, mode->height / 20, 4 * mode->height, 1,
					sensor->vblank->default_value) ?:
	       __v4l2_ctrl_s_ctrl(sensor->link_freq, mode->link_freq) ?:
	       __v4l2_ctrl_s_ctrl_int64(sensor->pixel_rate, pixel_rate(mode->link_freq));
}

static int sensor_init_state(struct v4l2_subdev *sd, struct v4l2_subdev_state *state)
{
	const struct model *model = to_sensor(sd)->model;

	store_mode(state, &model->modes[model->default_mode], model->codes[0]);
	return 0;
}

static int sensor_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_format *format)
{
	format->format = *v4l2_subdev_state_get_format(state, 0);
	format->format.code = flipped(to_sensor(sd), format->format.code);
	return 0;
}

static int sensor_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			  struct v4l2_subdev_format *format)
{
	struct sensor *sensor = to_sensor(sd);
	const struct v4l2_mbus_framefmt *wish = &format->format;
	const struct mode *mode = nearest_mode(sensor->model, wish->width, wish->height);

	if (mt_subdev_busy(sd, format->which, 0))
		return -EBUSY;
	store_mode(state, mode, unflipped_code(sensor->model, wish->code));
	sensor_get_fmt(sd, state, format);
	return format->which == V4L2_SUBDEV_FORMAT_ACTIVE ? update_controls(sensor, mode) : 0;
}

static int sensor_enum_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_mbus_code_enum *code)
{
	struct sensor *sensor = to_sensor(sd);
	int ret = mt_enum_code(&(struct mt_codes)MT_CODES(sensor->model->codes), code);

	if (!ret)
		code->code = flipped(sensor, code->code);
	return ret;
}

static int sensor_enum_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			    struct v4l2_subdev_frame_size_enum *fse)
{
	struct sensor *sensor = to_sensor(sd);

	if (fse->index >= NUM_MODES || !offers_code(sensor, fse->code))
		return -EINVAL;
	fse->min_width = sensor->model->modes[fse->index].width;
	fse->min_height = sensor->model->modes[fse->index].height;
	fse->max_width = fse->min_width;
	fse->max_height = fse->min_height;
	return 0;
}

static int sensor_enum_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_frame_interval_enum *fie)
{
	struct sensor *sensor = to_sensor(sd);
	const struct mode *mode = nearest_mode(sensor->model, fie->width, fie->height);

	if (!offers_code(sensor, fie->code) || mode->width != fie->width ||
	    mode->height != fie->height || fie->index >= MAX_RATES || !mode->rates[fie->index])
		return -EINVAL;
	fie->interval = (struct v4l2_fract){ 1, mode->rates[fie->index] };
	return 0;
}

static u32 nearest_rate(const struct mode *mode, struct v4l2_fract wish)
{
	u64 numerator = wish.numerator, denominator = wish.denominator;
	u64 best = mode->rates[0];

	if (!numerator || !denominator)
		return best;

	/* |wish - 1/rate| < |wish - 1/best|, multiplied out. */
	for (int i = 1; i < MAX_RATES && mode->rates[i]; i++) {
		u64 rate = mode->rates[i];

		if (abs_diff(numerator * rate, denominator) * best <
		    abs_diff(numerator * best, denominator) * rate)
			best = rate;
	}
	return best;
}

static int sensor_set_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			       struct v4l2_subdev_frame_interval *fi)
{
	const struct v4l2_mbus_framefmt *fmt = v4l2_subdev_state_get_format(state, 0);
	const struct mode *mode = nearest_mode(to_sensor(sd)->model, fmt->width, fmt->height);

	if (mt_subdev_busy(sd, fi->which, 0))
		return -EBUSY;
	fi->interval = (struct v4l2_fract){ 1, nearest_rate(mode, fi->interval) };
	*v4l2_subdev_state_get_interval(state, 0) = fi->interval;
	return 0;
}

static int sensor_get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_selection *sel)
{
	const struct v4l2_rect *array = &to_sensor(sd)->model->modes[0].crop;

	switch (sel->target) {
	case V4L2_SEL_TGT_CROP:
		sel->r = *v4l2_subdev_state_get_crop(state, 0);
		return 0;
	case V4L2_SEL_TGT_CROP_DEFAULT:
	case V4L2_SEL_TGT_CROP_BOUNDS:
		sel->r = *array;
		return 0;
	case V4L2_SEL_TGT_NATIVE_SIZE:
		sel->r = (struct v4l2_rect){
			.width = array->width + 2 * BORDER,
			.height = array->height + 2 * BORDER,
		};
		return 0;
	default:
		return -EINVAL;
	}
}

void mt_sensor_streaming_changed(struct mt_subdev *subdev)
{
	struct sensor *sensor = to_sensor(&subdev->sd);
	bool streaming = media_pad_is_streaming(&subdev->pads[0]);

	v4l2_ctrl_grab(sensor->hflip, streaming);
	v4l2_ctrl_grab(sensor->vflip, streaming);
}

static const struct v4l2_subdev_pad_ops sensor_pad_ops = {
	.enum_mbus_code = sensor_enum_code,
	.enum_frame_size = sensor_enum_size,
	.enum_frame_interval = sensor_enum_interval,
	.get_fmt = sensor_get_fmt,
	.set_fmt = sensor_set_fmt,
	.get_selection = sensor_get_selection,
	.get_frame_interval = v4l2_subdev_get_frame_interval,
	.set_frame_interval = sensor_set_interval,
};

static const struct v4l2_subdev_ops sensor_ops = {
	.core = &mt_control_event_ops,
	.pad = &sensor_pad_ops,
};

static const struct mt_subdev_type sensor_type = {
	.size = sizeof(struct sensor),
	.function = MEDIA_ENT_F_CAM_SENSOR,
	.flags = V4L2_SUBDEV_FL_HAS_EVENTS,
	.sources = 1,
	.ops = &sensor_ops,
	.internal_ops.init_state = sensor_init_state,
};

/* With no hardware to program, the controls need no operations. */
static void add_controls(struct sensor *sensor, const struct mode *mode)
{
	struct v4l2_ctrl_handler *ctrls = &sensor->subdev.ctrls;

	sensor->exposure = v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_EXPOSURE,
					     1, mode->height, 1, 200);
	sensor->hflip = v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_HFLIP, 0, 1, 1, 0);
	sensor->vflip = v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_VFLIP, 0, 1, 1, 0);
	sensor->vblank = v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_VBLANK,
					   mode->height / 20, 4 * mode->height, 1, 100);
	v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_ANALOGUE_GAIN, 16, 256, 2, 16);
	sensor->link_freq = v4l2_ctrl_new_int_menu(ctrls, NULL, V4L2_CID_LINK_FREQ,
						   ARRAY_SIZE(link_freqs) - 1, mode->link_freq,
						   link_freqs);
	sensor->pixel_rate = v4l2_ctrl_new_std(ctrls, NULL, V4L2_CID_PIXEL_RATE,
					       1, pixel_rate(0), 1, pixel_rate(mode->link_freq));
	v4l2_ctrl_new_std_menu_items(ctrls, NULL, V4L2_CID_TEST_PATTERN,
				     ARRAY_SIZE(test_patterns) - 1, BIT(2), 0, test_patterns);
	if (sensor->model->test_controls)
		mt_test_controls_add(ctrls);
	if (ctrls->error)
		return;

	sensor->hflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	sensor->vflip->flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	sensor->link_freq->flags |= V4L2_CTRL_FLAG_READ_ONLY;
}

int mt_sensor_add(struct mt_board *board, enum mt_id id)
{
	const struct model *model = &models[id];
	struct sensor *sensor = mt_subdev_alloc(&sensor_type, "%s %u-%04x", model->name,
						board->i2c_bus, model->address);

	if (!sensor)
		return -ENOMEM;
	sensor->model = model;
	add_controls(sensor, &model->modes[model->default_mode]);
	return mt_subdev_add(board, id, &sensor->subdev);
}
