// SPDX-License-Identifier: MIT OR GPL-2.0
/* One control of each type that real sensors rarely have, and one that refuses values. */

#include "mediad-test.h"

enum {
	CID_BITMASK = 0x0098e000,
	CID_BUTTON,
	CID_BUTTON_PRESSES,
	CID_STRING,
	CID_U8_ARRAY,
	CID_U16_MATRIX,
	CID_U32_ARRAY,
	CID_AREA,
	CID_INTEGER64,
	CID_FUSSY,
};

#define FUSSY_INVALID	13
#define FUSSY_IO_ERROR	66

static int test_try_ctrl(struct v4l2_ctrl *ctrl)
{
	return ctrl->id == CID_FUSSY && ctrl->val == FUSSY_INVALID ? -EINVAL : 0;
}

static int test_s_ctrl(struct v4l2_ctrl *ctrl)
{
	struct v4l2_ctrl *presses = ctrl->priv;

	if (ctrl->id == CID_BUTTON)
		return __v4l2_ctrl_s_ctrl(presses, presses->cur.val + 1);
	return ctrl->id == CID_FUSSY && ctrl->val == FUSSY_IO_ERROR ? -EIO : 0;
}

static const struct v4l2_ctrl_ops test_ops = {
	.try_ctrl = test_try_ctrl,
	.s_ctrl = test_s_ctrl,
};

static const struct v4l2_area default_area = { 640, 480 };

static const struct v4l2_ctrl_config button_presses = {
	.id = CID_BUTTON_PRESSES, .name = "Test Button Presses", .type = V4L2_CTRL_TYPE_INTEGER,
	.max = S32_MAX, .step = 1, .flags = V4L2_CTRL_FLAG_READ_ONLY,
};

static const struct v4l2_ctrl_config controls[] = {
	{
		.id = CID_BITMASK, .name = "Test Bitmask", .type = V4L2_CTRL_TYPE_BITMASK,
		.max = 0x8000000f, .def = 1,
	}, {
		.id = CID_BUTTON, .name = "Test Button", .type = V4L2_CTRL_TYPE_BUTTON,
		.ops = &test_ops,
	}, {
		.id = CID_STRING, .name = "Test String", .type = V4L2_CTRL_TYPE_STRING,
		.max = 15, .step = 1,
	}, {
		.id = CID_U8_ARRAY, .name = "Test U8 Array", .type = V4L2_CTRL_TYPE_U8,
		.max = U8_MAX, .step = 1, .def = 8, .dims = { 4 },
	}, {
		.id = CID_U16_MATRIX, .name = "Test U16 Matrix", .type = V4L2_CTRL_TYPE_U16,
		.max = 4095, .step = 1, .def = 16, .dims = { 2, 3 },
	}, {
		.id = CID_U32_ARRAY, .name = "Test U32 Array", .type = V4L2_CTRL_TYPE_U32,
		.max = U32_MAX, .step = 1, .def = 32, .dims = { 2 },
	}, {
		.id = CID_AREA, .name = "Test Area", .type = V4L2_CTRL_TYPE_AREA,
		.p_def.p_const = &default_area,
	}, {
		.id = CID_INTEGER64, .name = "Test Integer64", .type = V4L2_CTRL_TYPE_INTEGER64,
		.min = -(1LL << 40), .max = 1LL << 40, .step = 1,
	}, {
		.id = CID_FUSSY, .name = "Test Fussy", .type = V4L2_CTRL_TYPE_INTEGER,
		.max = 100, .step = 1, .ops = &test_ops,
	},
};

void mt_test_controls_add(struct v4l2_ctrl_handler *ctrls)
{
	struct v4l2_ctrl *presses = v4l2_ctrl_new_custom(ctrls, &button_presses, NULL);

	for (int i = 0; i < ARRAY_SIZE(controls); i++)
		v4l2_ctrl_new_custom(ctrls, &controls[i], presses);
}
