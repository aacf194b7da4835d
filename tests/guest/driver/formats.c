// SPDX-License-Identifier: MIT OR GPL-2.0
/* Bus codes, and the ways in which pads enumerate and adjust formats. */

#include "mediad-test.h"

#define FIRST_BAYER	3
#define BAYER_ORDERS	4

/* Within a depth, bit 0 of the position is a horizontal flip and bit 1 a vertical one. */
static const u32 known_codes[] = {
	MEDIA_BUS_FMT_UYVY8_1X16, MEDIA_BUS_FMT_UYVY8_2X8, MEDIA_BUS_FMT_RGB888_1X24,
	[FIRST_BAYER] =
	MEDIA_BUS_FMT_SRGGB8_1X8, MEDIA_BUS_FMT_SGRBG8_1X8,
	MEDIA_BUS_FMT_SGBRG8_1X8, MEDIA_BUS_FMT_SBGGR8_1X8,
	MEDIA_BUS_FMT_SRGGB10_1X10, MEDIA_BUS_FMT_SGRBG10_1X10,
	MEDIA_BUS_FMT_SGBRG10_1X10, MEDIA_BUS_FMT_SBGGR10_1X10,
};

const struct mt_codes mt_known_codes = MT_CODES(known_codes);

const struct v4l2_mbus_framefmt mt_default_format = {
	.width = 640,
	.height = 480,
	.code = MEDIA_BUS_FMT_UYVY8_1X16,
	.field = V4L2_FIELD_NONE,
	.colorspace = V4L2_COLORSPACE_SRGB,
};

static int find_code(const struct mt_codes *codes, u32 code)
{
	for (int i = 0; i < codes->count; i++)
		if (codes->list[i] == code)
			return i;
	return -1;
}

u32 mt_pick_code(const struct mt_codes *codes, u32 code)
{
	return find_code(codes, code) < 0 ? codes->list[0] : code;
}

u32 mt_pick_field(u32 field)
{
	return field == V4L2_FIELD_INTERLACED ? field : V4L2_FIELD_NONE;
}

/* 0 to 3, or negative if the code is not a Bayer one. */
int mt_bayer_order(u32 code)
{
	int position = find_code(&mt_known_codes, code) - FIRST_BAYER;

	return position < 0 ? -1 : position % BAYER_ORDERS;
}

u32 mt_bayer_with_order(u32 code, unsigned int order)
{
	return known_codes[find_code(&mt_known_codes, code) - mt_bayer_order(code) + order];
}

int mt_enum_code(const struct mt_codes *codes, struct v4l2_subdev_mbus_code_enum *code)
{
	if (code->index >= codes->count)
		return -EINVAL;
	code->code = codes->list[code->index];
	code->flags = 0;
	return 0;
}

int mt_enum_size_range(const struct mt_codes *codes, struct v4l2_subdev_frame_size_enum *fse,
		       u32 min_size, u32 max_width, u32 max_height)
{
	if (fse->index || find_code(codes, fse->code) < 0)
		return -EINVAL;
	fse->min_width = min_size;
	fse->min_height = min_size;
	fse->max_width = max_width;
	fse->max_height = max_height;
	return 0;
}

int mt_enum_only_code(const struct v4l2_mbus_framefmt *fmt,
		      struct v4l2_subdev_mbus_code_enum *code)
{
	return mt_enum_code(&(struct mt_codes){ &fmt->code, 1 }, code);
}

int mt_enum_only_size(const struct v4l2_mbus_framefmt *fmt,
		      struct v4l2_subdev_frame_size_enum *fse)
{
	if (fse->index || fse->code != fmt->code)
		return -EINVAL;
	fse->min_width = fmt->width;
	fse->max_width = fmt->width;
	fse->min_height = fmt->height;
	fse->max_height = fmt->height;
	return 0;
}

/* Copies the colorimetry fields of @wish that are valid and not "default". */
void mt_take_colorimetry(struct v4l2_mbus_framefmt *fmt, const struct v4l2_mbus_framefmt *wish)
{
	if (v4l2_is_colorspace_valid(wish->colorspace))
		fmt->colorspace = wish->colorspace;
	if (v4l2_is_xfer_func_valid(wish->xfer_func))
		fmt->xfer_func = wish->xfer_func;
	/* These two helpers would drop the high byte. */
	if (wish->ycbcr_enc <= U8_MAX && v4l2_is_ycbcr_enc_valid(wish->ycbcr_enc))
		fmt->ycbcr_enc = wish->ycbcr_enc;
	if (wish->quantization <= U8_MAX && v4l2_is_quant_valid(wish->quantization))
		fmt->quantization = wish->quantization;
}
