// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A USB webcam, as a gadget for dummy_hcd. It has no V4L2 code. The kernel's own UVC gadget will not
 * do: it sends isochronous packets, which dummy_hcd drops, and leaves controls to a program.
 *
 * Like many real ones, it refuses an exposure time under automatic exposure, and has a control, the
 * gain, that cannot be read. /sys/kernel/debug/webcam/00 is `struct state`. */
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/unaligned.h>
#include <linux/usb/gadget.h>
#include <linux/usb/video.h>
#include <linux/workqueue.h>

#define W(x) (x) & 0xff, (x) >> 8 & 0xff
#define L(x) W(x), W((x) >> 16)
#define FPS(x) (10000000 / (x))
#define FRAME(index, width, height) \
	34, USB_DT_CS_INTERFACE, UVC_VS_FRAME_UNCOMPRESSED, index, 0, W(width), W(height), \
	L(width * height * 16 * 15), L(width * height * 16 * 30), L(width * height * 2), \
	L(FPS(30)), 2, L(FPS(30)), L(FPS(15))

enum { CAMERA = 1, PROCESSING, OUTPUT };
enum { WRONG_STATE = 2, INVALID_CONTROL = 6, INVALID_REQUEST };
enum { MANUAL = 1, APERTURE_PRIORITY = 8 };
enum { HEADER = 2, PROBE_SIZE = 26, LARGEST = 640 * 480 * 2 };

static const u8 device[] = {
	18, USB_DT_DEVICE, W(0x200), USB_CLASS_MISC, 2, 1, 64, W(0x1209), W(1), W(0x100), 0, 1, 0, 1,
};
static u8 configuration[] = {
	9, USB_DT_CONFIG, W(0), 2, 1, 0, 0x80, 50,
	8, USB_DT_INTERFACE_ASSOCIATION, 0, 2, USB_CLASS_VIDEO, UVC_SC_VIDEO_INTERFACE_COLLECTION, 0, 0,
	9, USB_DT_INTERFACE, 0, 0, 0, USB_CLASS_VIDEO, UVC_SC_VIDEOCONTROL, 0, 0,
	13, USB_DT_CS_INTERFACE, UVC_VC_HEADER, W(0x100), W(13 + 18 + 11 + 9), L(48000000), 1, 1,
	18, USB_DT_CS_INTERFACE, UVC_VC_INPUT_TERMINAL, CAMERA, W(UVC_ITT_CAMERA), 0, 0, W(0), W(0), W(0),
		3, BIT(1) | BIT(3), 0, 0,
	11, USB_DT_CS_INTERFACE, UVC_VC_PROCESSING_UNIT, PROCESSING, CAMERA, W(0), 2, W(BIT(0) | BIT(9)), 0,
	9, USB_DT_CS_INTERFACE, UVC_VC_OUTPUT_TERMINAL, OUTPUT, W(UVC_TT_STREAMING), 0, PROCESSING, 0,
	9, USB_DT_INTERFACE, 1, 0, 1, USB_CLASS_VIDEO, UVC_SC_VIDEOSTREAMING, 0, 0,
	14, USB_DT_CS_INTERFACE, UVC_VS_INPUT_HEADER, 1, W(14 + 27 + 3 * 34), USB_DIR_IN | 1, 0, OUTPUT,
		0, 0, 0, 1, 0,
	27, USB_DT_CS_INTERFACE, UVC_VS_FORMAT_UNCOMPRESSED, 1, 3,
		'Y', 'U', 'Y', '2', 0, 0, 0x10, 0, 0x80, 0, 0, 0xaa, 0, 0x38, 0x9b, 0x71, 16, 1, 0, 0, 0, 0,
	FRAME(1, 640, 480), FRAME(2, 320, 240), FRAME(3, 160, 120),
	7, USB_DT_ENDPOINT, USB_DIR_IN | 1, USB_ENDPOINT_XFER_BULK, W(512), 0,
};
static const u8 languages[] = { 4, USB_DT_STRING, W(0x409) };
static const u8 product[] = { 14, USB_DT_STRING, W('W'), W('e'), W('b'), W('c'), W('a'), W('m') };

enum { EXPOSURE_MODE, EXPOSURE, BRIGHTNESS, GAIN, CONTROLS };
static const struct control { u8 unit, selector, size; u32 min, max, step, initial; } controls[] = {
	{ CAMERA, UVC_CT_AE_MODE_CONTROL, 1, 0, 0, MANUAL | APERTURE_PRIORITY, APERTURE_PRIORITY },
	{ CAMERA, UVC_CT_EXPOSURE_TIME_ABSOLUTE_CONTROL, 4, 1, 5000, 1, 156 },
	{ PROCESSING, UVC_PU_BRIGHTNESS_CONTROL, 2, 0, 255, 1, 128 },
	{ PROCESSING, UVC_PU_GAIN_CONTROL, 2, 0, 100, 1, 0 },
};

static struct state { u32 values[CONTROLS], frame, interval; } state;
static struct debugfs_blob_wrapper blob = { &state, sizeof(state) };
static struct uvc_streaming_control probed;
static struct usb_ctrlrequest current_request;
static struct usb_request *reply, *picture;
static struct usb_ep *bulk;
static u8 last_error;

static void send_picture(struct work_struct *work)
{
	u8 *header = picture->buf;

	header[0] = HEADER;
	header[1] = UVC_STREAM_EOF | (~header[1] & UVC_STREAM_FID);
	picture->length = probed.dwMaxPayloadTransferSize;
	usb_ep_queue(bulk, picture, GFP_KERNEL);
}
static DECLARE_DELAYED_WORK(next_picture, send_picture);

static void picture_sent(struct usb_ep *ep, struct usb_request *request)
{
	if (!request->status)
		schedule_delayed_work(&next_picture, usecs_to_jiffies(state.interval / 10));
}

static void restart(struct work_struct *work)
{
	cancel_delayed_work_sync(&next_picture);
	usb_ep_dequeue(bulk, picture);
	schedule_delayed_work(&next_picture, 0);
}
static DECLARE_WORK(committed, restart);

static void negotiate(u8 frame, u32 interval)
{
	frame = clamp(frame, 1, 3);
	probed = (struct uvc_streaming_control){
		.bFormatIndex = 1, .bFrameIndex = frame,
		.dwFrameInterval = interval > FPS(20) ? FPS(15) : FPS(30),
		.dwMaxVideoFrameSize = LARGEST >> 2 * (frame - 1),
	};
	probed.dwMaxPayloadTransferSize = HEADER + probed.dwMaxVideoFrameSize;
}

static int control_of(const struct usb_ctrlrequest *request)
{
	for (int i = 0; i < CONTROLS; i++)
		if (controls[i].unit == request->wIndex >> 8 && controls[i].selector == request->wValue >> 8)
			return i;
	return -1;
}

/* The data of a SET_CUR has come. */
static void replied(struct usb_ep *ep, struct usb_request *request)
{
	struct uvc_streaming_control *wanted = request->buf;
	int control = control_of(&current_request);

	if (request->status || current_request.bRequestType != (USB_TYPE_CLASS | USB_RECIP_INTERFACE))
		return;
	if (control >= 0) {
		state.values[control] = get_unaligned_le32(request->buf);
		return;
	}
	negotiate(wanted->bFrameIndex, wanted->dwFrameInterval);
	if (current_request.wValue >> 8 == UVC_VS_COMMIT_CONTROL) {
		state.frame = probed.bFrameIndex;
		state.interval = probed.dwFrameInterval;
		schedule_work(&committed);
	}
}

/* These return the length of the reply, or stall. */
static int with(const void *data, int length)
{
	memcpy(reply->buf, data, length);
	return length;
}

static int refuse(u8 error)
{
	last_error = error;
	return -EOPNOTSUPP;
}

static int class_request(const struct usb_ctrlrequest *request)
{
	const u8 readable_and_writable = UVC_CONTROL_CAP_GET | UVC_CONTROL_CAP_SET;
	int i = control_of(request);

	if (request->wIndex == 0)
		return with(&last_error, 1);
	if (request->wIndex == 1)
		return with(&probed, PROBE_SIZE);
	if (i < 0)
		return refuse(INVALID_CONTROL);
	switch (request->bRequest) {
	case UVC_SET_CUR:
		return i == EXPOSURE && state.values[EXPOSURE_MODE] != MANUAL ? refuse(WRONG_STATE) : controls[i].size;
	case UVC_GET_CUR:
		return i == GAIN ? refuse(INVALID_REQUEST) : with(&state.values[i], controls[i].size);
	case UVC_GET_MIN:
		return with(&controls[i].min, controls[i].size);
	case UVC_GET_MAX:
		return with(&controls[i].max, controls[i].size);
	case UVC_GET_RES:
		return with(&controls[i].step, controls[i].size);
	case UVC_GET_DEF:
		return with(&controls[i].initial, controls[i].size);
	case UVC_GET_INFO:
		return with(&readable_and_writable, 1);
	}
	return refuse(INVALID_REQUEST);
}

static int standard_request(const struct usb_ctrlrequest *request)
{
	switch (request->bRequest) {
	case USB_REQ_GET_DESCRIPTOR:
		switch (request->wValue >> 8) {
		case USB_DT_DEVICE:
			return with(device, sizeof(device));
		case USB_DT_CONFIG:
			return with(configuration, sizeof(configuration));
		case USB_DT_STRING:
			return request->wValue & 0xff ? with(product, sizeof(product)) : with(languages, sizeof(languages));
		}
		break;
	case USB_REQ_SET_CONFIGURATION:
		return request->wValue ? usb_ep_enable(bulk) : usb_ep_disable(bulk);
	case USB_REQ_SET_INTERFACE:
		return 0;
	}
	return -EOPNOTSUPP;
}

static int setup(struct usb_gadget *gadget, const struct usb_ctrlrequest *request)
{
	bool standard = (request->bRequestType & USB_TYPE_MASK) == USB_TYPE_STANDARD;
	int length;

	current_request = *request;
	memset(reply->buf, 0, sizeof(u32));
	length = standard ? standard_request(request) : class_request(request);
	if (length < 0)
		return length;
	reply->length = min_t(int, length, request->wLength);
	reply->zero = length < request->wLength;
	return usb_ep_queue(gadget->ep0, reply, GFP_ATOMIC);
}

static int bind(struct usb_gadget *gadget, struct usb_gadget_driver *driver)
{
	bulk = gadget_find_ep_by_name(gadget, "ep1in-bulk");
	bulk->desc = (void *)configuration + sizeof(configuration) - USB_DT_ENDPOINT_SIZE;
	put_unaligned_le16(sizeof(configuration), &configuration[2]);

	reply = usb_ep_alloc_request(gadget->ep0, GFP_KERNEL);
	reply->buf = kzalloc(sizeof(configuration), GFP_KERNEL);
	reply->complete = replied;
	picture = usb_ep_alloc_request(bulk, GFP_KERNEL);
	picture->buf = memset(kmalloc(HEADER + LARGEST, GFP_KERNEL), 0x80, HEADER + LARGEST); /* Grey. */
	picture->complete = picture_sent;

	for (int i = 0; i < CONTROLS; i++)
		state.values[i] = controls[i].initial;
	negotiate(1, FPS(30));
	debugfs_create_blob("00", 0600, debugfs_create_dir("webcam", NULL), &blob);
	return 0;
}

static void disconnect(struct usb_gadget *gadget)
{
	usb_ep_disable(bulk);
}

static struct usb_gadget_driver webcam = {
	.function = "webcam", .max_speed = USB_SPEED_HIGH, .driver.name = "webcam",
	.bind = bind, .setup = setup, .disconnect = disconnect, .reset = disconnect,
};
builtin_driver(webcam, usb_gadget_register_driver);
MODULE_DESCRIPTION("A stand-in for a USB webcam");
MODULE_LICENSE("Dual MIT/GPL");
