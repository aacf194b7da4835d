// SPDX-License-Identifier: MIT OR GPL-2.0
/* Video capture nodes. They validate the pipeline, then deliver blank frames from a timer. */

#include <media/v4l2-ioctl.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "mediad-test.h"

#define FRAME_PERIOD (HZ / 30)

static const char * const names[] = {
	[MT_CAPTURE_0] = "capture-0",
	[MT_CAPTURE_1] = "capture-1",
	[MT_CAPTURE_SCALED] = "capture-scaled",
	[MT_CAPTURE_FIXED] = "capture-fixed",
};

static const struct pixel_format {
	u32 fourcc;
	u32 codes[2];
} pixel_formats[] = {
	{ V4L2_PIX_FMT_UYVY,	{ MEDIA_BUS_FMT_UYVY8_1X16, MEDIA_BUS_FMT_UYVY8_2X8 } },
	{ V4L2_PIX_FMT_RGB24,	{ MEDIA_BUS_FMT_RGB888_1X24 } },
	{ V4L2_PIX_FMT_SRGGB8,	{ MEDIA_BUS_FMT_SRGGB8_1X8 } },
	{ V4L2_PIX_FMT_SGRBG8,	{ MEDIA_BUS_FMT_SGRBG8_1X8 } },
	{ V4L2_PIX_FMT_SGBRG8,	{ MEDIA_BUS_FMT_SGBRG8_1X8 } },
	{ V4L2_PIX_FMT_SBGGR8,	{ MEDIA_BUS_FMT_SBGGR8_1X8 } },
	{ V4L2_PIX_FMT_SRGGB10,	{ MEDIA_BUS_FMT_SRGGB10_1X10 } },
	{ V4L2_PIX_FMT_SGRBG10,	{ MEDIA_BUS_FMT_SGRBG10_1X10 } },
	{ V4L2_PIX_FMT_SGBRG10,	{ MEDIA_BUS_FMT_SGBRG10_1X10 } },
	{ V4L2_PIX_FMT_SBGGR10,	{ MEDIA_BUS_FMT_SBGGR10_1X10 } },
	/* Last, so that single-planar nodes can leave it out. */
	{ V4L2_PIX_FMT_NV12M,	{ MEDIA_BUS_FMT_UYVY8_1X16 } },
};

struct capture {
	struct video_device vdev;
	struct media_pad pad;
	struct vb2_queue queue;
	struct mutex lock;			/* ioctls and the queue */
	struct v4l2_pix_format_mplane format;	/* on single-planar nodes too */

	spinlock_t buffers_lock;		/* the list below */
	struct list_head buffers;
	struct delayed_work next_frame;
	u32 sequence;
};

struct buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head list;
};

static struct capture *to_capture(struct media_entity *entity)
{
	return container_of(entity, struct capture, vdev.entity);
}

static unsigned int num_pixel_formats(const struct capture *capture)
{
	return ARRAY_SIZE(pixel_formats) - !V4L2_TYPE_IS_MULTIPLANAR(capture->queue.type);
}

/* Falls back on the first one. */
static const struct pixel_format *pick_pixel_format(const struct capture *capture, u32 fourcc)
{
	for (int i = 0; i < num_pixel_formats(capture); i++)
		if (pixel_formats[i].fourcc == fourcc)
			return &pixel_formats[i];
	return &pixel_formats[0];
}

static bool carries(const struct pixel_format *format, u32 code)
{
	return format->codes[0] == code || format->codes[1] == code;
}

static struct v4l2_pix_format_mplane adjusted(const struct capture *capture,
					      const struct v4l2_format *wish)
{
	/* Both layouts begin with width, height, pixelformat and field. */
	const struct v4l2_pix_format *pix = &wish->fmt.pix;
	struct v4l2_pix_format_mplane format = {
		.field = mt_pick_field(pix->field),
		.colorspace = V4L2_COLORSPACE_SRGB,
	};

	v4l2_fill_pixfmt_mp(&format, pick_pixel_format(capture, pix->pixelformat)->fourcc,
			    clamp_t(u32, pix->width, MT_MIN_SIZE, MT_MAX_SIZE),
			    clamp_t(u32, pix->height, MT_MIN_SIZE, MT_MAX_SIZE));
	return format;
}

static int report(const struct capture *capture, const struct v4l2_pix_format_mplane *format,
		  struct v4l2_format *f)
{
	if (f->type != capture->queue.type)
		return -EINVAL;
	if (V4L2_TYPE_IS_MULTIPLANAR(f->type)) {
		f->fmt.pix_mp = *format;
		return 0;
	}
	f->fmt.pix = (struct v4l2_pix_format){
		.width = format->width,
		.height = format->height,
		.pixelformat = format->pixelformat,
		.field = format->field,
		.bytesperline = format->plane_fmt[0].bytesperline,
		.sizeimage = format->plane_fmt[0].sizeimage,
		.colorspace = format->colorspace,
	};
	return 0;
}

static int capture_get_fmt(struct file *file, void *fh, struct v4l2_format *f)
{
	struct capture *capture = video_drvdata(file);

	return report(capture, &capture->format, f);
}

static int capture_try_fmt(struct file *file, void *fh, struct v4l2_format *f)
{
	struct capture *capture = video_drvdata(file);
	struct v4l2_pix_format_mplane format = adjusted(capture, f);

	return report(capture, &format, f);
}

static int capture_set_fmt(struct file *file, void *fh, struct v4l2_format *f)
{
	struct capture *capture = video_drvdata(file);

	if (f->type != capture->queue.type)
		return -EINVAL;
	if (vb2_is_busy(&capture->queue) || media_pad_is_streaming(&capture->pad))
		return -EBUSY;
	capture->format = adjusted(capture, f);
	return report(capture, &capture->format, f);
}

static int capture_enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *desc)
{
	struct capture *capture = video_drvdata(file);
	u32 index = 0;

	for (int i = 0; i < num_pixel_formats(capture); i++) {
		if (desc->mbus_code && !carries(&pixel_formats[i], desc->mbus_code))
			continue;
		if (index++ == desc->index) {
			desc->pixelformat = pixel_formats[i].fourcc;
			return 0;
		}
	}
	return -EINVAL;
}

static int capture_enum_sizes(struct file *file, void *fh, struct v4l2_frmsizeenum *size)
{
	struct capture *capture = video_drvdata(file);

	if (size->index ||
	    pick_pixel_format(capture, size->pixel_format)->fourcc != size->pixel_format)
		return -EINVAL;
	size->type = V4L2_FRMSIZE_TYPE_CONTINUOUS;
	size->stepwise = (struct v4l2_frmsize_stepwise){
		MT_MIN_SIZE, MT_MAX_SIZE, 1, MT_MIN_SIZE, MT_MAX_SIZE, 1,
	};
	return 0;
}

static int capture_querycap(struct file *file, void *fh, struct v4l2_capability *cap)
{
	strscpy(cap->driver, MT_NAME);
	strscpy(cap->card, video_devdata(file)->name);
	return 0;
}

static int capture_link_validate(struct media_link *link)
{
	struct v4l2_subdev *source = media_entity_to_v4l2_subdev(link->source->entity);
	struct capture *capture = to_capture(link->sink->entity);
	const struct v4l2_pix_format_mplane *format = &capture->format;
	struct v4l2_subdev_format pad = {
		.which = V4L2_SUBDEV_FORMAT_ACTIVE,
		.pad = link->source->index,
	};

	if (v4l2_subdev_call_state_active(source, pad, get_fmt, &pad) ||
	    pad.format.width != format->width || pad.format.height != format->height ||
	    !carries(pick_pixel_format(capture, format->pixelformat), pad.format.code))
		return -EPIPE;
	return 0;
}

static struct buffer *take_buffer(struct capture *capture)
{
	struct buffer *buffer;

	guard(spinlock)(&capture->buffers_lock);
	buffer = list_first_entry_or_null(&capture->buffers, struct buffer, list);
	if (buffer)
		list_del(&buffer->list);
	return buffer;
}

static void deliver_frame(struct work_struct *work)
{
	struct capture *capture = container_of(work, struct capture, next_frame.work);
	struct buffer *buffer = take_buffer(capture);

	if (buffer) {
		struct vb2_buffer *vb = &buffer->vb.vb2_buf;

		*(__le32 *)vb2_plane_vaddr(vb, 0) = cpu_to_le32(capture->sequence);
		buffer->vb.sequence = capture->sequence;
		buffer->vb.field = capture->format.field;
		vb->timestamp = ktime_get_ns();
		vb2_buffer_done(vb, VB2_BUF_STATE_DONE);
	}
	capture->sequence++;
	schedule_delayed_work(&capture->next_frame, FRAME_PERIOD);
}

static int capture_queue_setup(struct vb2_queue *queue, unsigned int *num_buffers,
			       unsigned int *num_planes, unsigned int sizes[],
			       struct device *alloc_devs[])
{
	struct capture *capture = vb2_get_drv_priv(queue);
	const struct v4l2_pix_format_mplane *format = &capture->format;
	bool sizes_given = *num_planes;

	if (sizes_given && *num_planes != format->num_planes)
		return -EINVAL;
	*num_planes = format->num_planes;

	for (int i = 0; i < format->num_planes; i++) {
		if (!sizes_given)
			sizes[i] = format->plane_fmt[i].sizeimage;
		else if (sizes[i] < format->plane_fmt[i].sizeimage)
			return -EINVAL;
	}
	return 0;
}

static void capture_buf_queue(struct vb2_buffer *vb)
{
	struct capture *capture = vb2_get_drv_priv(vb->vb2_queue);
	struct buffer *buffer = container_of(vb, struct buffer, vb.vb2_buf);

	for (int i = 0; i < vb->num_planes; i++)
		vb2_set_plane_payload(vb, i, capture->format.plane_fmt[i].sizeimage);

	guard(spinlock)(&capture->buffers_lock);
	list_add_tail(&buffer->list, &capture->buffers);
}

static int capture_prepare_streaming(struct vb2_queue *queue)
{
	struct capture *capture = vb2_get_drv_priv(queue);
	int ret = video_device_pipeline_alloc_start(&capture->vdev);

	if (!ret)
		mt_board_streaming_changed(mt_board_of(capture->vdev.v4l2_dev));
	return ret;
}

static void capture_unprepare_streaming(struct vb2_queue *queue)
{
	struct capture *capture = vb2_get_drv_priv(queue);

	video_device_pipeline_stop(&capture->vdev);
	mt_board_streaming_changed(mt_board_of(capture->vdev.v4l2_dev));
}

static int capture_start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct capture *capture = vb2_get_drv_priv(queue);

	capture->sequence = 0;
	schedule_delayed_work(&capture->next_frame, FRAME_PERIOD);
	return 0;
}

static void capture_stop_streaming(struct vb2_queue *queue)
{
	struct capture *capture = vb2_get_drv_priv(queue);
	struct buffer *buffer;

	cancel_delayed_work_sync(&capture->next_frame);
	while ((buffer = take_buffer(capture)))
		vb2_buffer_done(&buffer->vb.vb2_buf, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops capture_queue_ops = {
	.queue_setup = capture_queue_setup,
	.buf_queue = capture_buf_queue,
	.prepare_streaming = capture_prepare_streaming,
	.unprepare_streaming = capture_unprepare_streaming,
	.start_streaming = capture_start_streaming,
	.stop_streaming = capture_stop_streaming,
	.wait_prepare = vb2_ops_wait_prepare,
	.wait_finish = vb2_ops_wait_finish,
};

static const struct v4l2_ioctl_ops capture_ioctl_ops = {
	.vidioc_querycap = capture_querycap,
	.vidioc_enum_fmt_vid_cap = capture_enum_fmt,
	.vidioc_enum_framesizes = capture_enum_sizes,
	.vidioc_g_fmt_vid_cap = capture_get_fmt,
	.vidioc_s_fmt_vid_cap = capture_set_fmt,
	.vidioc_try_fmt_vid_cap = capture_try_fmt,
	.vidioc_g_fmt_vid_cap_mplane = capture_get_fmt,
	.vidioc_s_fmt_vid_cap_mplane = capture_set_fmt,
	.vidioc_try_fmt_vid_cap_mplane = capture_try_fmt,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations capture_fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = mt_video_ioctl,
};

static const struct media_entity_operations capture_entity_ops = {
	.link_validate = capture_link_validate,
};

static void capture_release(struct video_device *vdev)
{
	media_entity_cleanup(&vdev->entity);
	kfree(to_capture(&vdev->entity));
}

static int init_queue(struct capture *capture, bool multiplanar)
{
	struct vb2_queue *queue = &capture->queue;

	queue->type = multiplanar ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE
				  : V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP;
	queue->drv_priv = capture;
	queue->buf_struct_size = sizeof(struct buffer);
	queue->ops = &capture_queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->lock = &capture->lock;
	return vb2_queue_init(queue);
}

int mt_capture_add(struct mt_board *board, enum mt_id id)
{
	struct capture *capture = kzalloc(sizeof(*capture), GFP_KERNEL);
	bool multiplanar = id == MT_CAPTURE_SCALED;
	struct v4l2_format initial = {};
	struct video_device *vdev;
	int ret;

	if (!capture)
		return -ENOMEM;
	mutex_init(&capture->lock);
	spin_lock_init(&capture->buffers_lock);
	INIT_LIST_HEAD(&capture->buffers);
	INIT_DELAYED_WORK(&capture->next_frame, deliver_frame);
	capture->pad.flags = MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_MUST_CONNECT;
	v4l2_fill_pix_format(&initial.fmt.pix, &mt_default_format);
	capture->format = adjusted(capture, &initial);

	vdev = &capture->vdev;
	strscpy(vdev->name, names[id]);
	vdev->v4l2_dev = &board->v4l2_dev;
	vdev->fops = &capture_fops;
	vdev->ioctl_ops = &capture_ioctl_ops;
	vdev->entity.ops = &capture_entity_ops;
	vdev->release = capture_release;
	vdev->queue = &capture->queue;
	vdev->lock = &capture->lock;
	vdev->device_caps = V4L2_CAP_STREAMING | V4L2_CAP_IO_MC |
			    (multiplanar ? V4L2_CAP_VIDEO_CAPTURE_MPLANE : V4L2_CAP_VIDEO_CAPTURE);
	video_set_drvdata(vdev, capture);

	ret = init_queue(capture, multiplanar) ?:
	      media_entity_pads_init(&vdev->entity, 1, &capture->pad) ?:
	      video_register_device(vdev, VFL_TYPE_VIDEO, -1);
	if (ret)
		capture_release(vdev);
	else
		board->entities[id] = &vdev->entity;
	return ret;
}

void mt_capture_stop(struct media_entity *entity)
{
	struct capture *capture = to_capture(entity);

	guard(mutex)(&capture->lock);
	vb2_streamoff(&capture->queue, capture->queue.type);
}

void mt_capture_unregister(struct media_entity *entity)
{
	vb2_video_unregister_device(&to_capture(entity)->vdev);
}
