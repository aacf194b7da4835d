// SPDX-License-Identifier: MIT OR GPL-2.0
/*
 * Every ioctl on a board's nodes passes through here, to be counted, delayed
 * or failed. The core creates the media and sub-device nodes, so their file
 * operations are swapped for ours just after.
 *
 * This is also what makes unbinding safe. The core lets a call go on while its
 * graph is taken apart, so calls hold the board's gate for reading, and
 * removal waits for them by taking it for writing.
 */

#include <linux/uaccess.h>
#include <media/v4l2-ioctl.h>

#include "mediad-test.h"

static const struct v4l2_file_operations *core_subdev_fops;
static const struct media_file_operations *core_media_fops;

/* An open media node holds no reference to its device. This guards its pointer. */
static DEFINE_MUTEX(media_dev_lock);

static bool is_active(const void __user *which)
{
	u32 value;

	return !get_user(value, (const u32 __user *)which) && value == V4L2_SUBDEV_FORMAT_ACTIVE;
}

static bool sets_active_state(const struct mt_call *call)
{
	switch (call->cmd) {
	case MEDIA_IOC_SETUP_LINK:
	case VIDIOC_S_FMT:
	case VIDIOC_S_CTRL:
	case VIDIOC_S_EXT_CTRLS:
	case VIDIOC_SUBDEV_S_EDID:
	case VIDIOC_SUBDEV_S_DV_TIMINGS:
	case VIDIOC_SUBDEV_S_STD:
		return true;
	case VIDIOC_SUBDEV_S_FMT:
	case VIDIOC_SUBDEV_S_CROP:
	case VIDIOC_SUBDEV_S_SELECTION:
	case VIDIOC_SUBDEV_S_ROUTING:
	case MT_OLD_S_ROUTING:
		/* Their structures begin with `which`. */
		return is_active(call->arg);
	case VIDIOC_SUBDEV_S_FRAME_INTERVAL:
		if (call->subdev_fh &&
		    call->subdev_fh->client_caps & V4L2_SUBDEV_CLIENT_CAP_INTERVAL_USES_WHICH)
			return is_active(call->arg +
					 offsetof(struct v4l2_subdev_frame_interval, which));
		return true;
	default:
		return false;
	}
}

static bool selected(u32 filter, u32 cmd)
{
	return !filter || filter == cmd;
}

static bool failure_due(struct mt_knobs *knobs, u32 cmd)
{
	if (!knobs->fail_nth || !selected(knobs->fail_ioctl, cmd))
		return false;
	if (knobs->fail_nth == 1 && knobs->fail_forever)
		return true;
	return --knobs->fail_nth == 0;
}

/* Counts the call, and returns the error that the knobs have for it, if any. */
static long begin_call(struct mt_knobs *knobs, u32 cmd, bool sets)
{
	guard(spinlock)(&knobs->lock);
	knobs->calls++;
	knobs->sets += sets;
	knobs->in_flight++;
	knobs->max_in_flight = max(knobs->max_in_flight, knobs->in_flight);

	if (failure_due(knobs, cmd))
		return -clamp_t(long, knobs->fail_errno, 1, ERESTARTSYS - 1);
	return mt_ioctl_set_has(&knobs->refuse, cmd) ? -ENOTTY : 0;
}

static void end_call(struct mt_knobs *knobs, u32 cmd, long result)
{
	guard(spinlock)(&knobs->lock);
	knobs->in_flight--;
	if (result >= 0)
		mt_ioctl_set_add(&knobs->succeeded, cmd);
}

/* Like a stuck driver, this ignores every signal that does not kill. */
static void delay_call(struct mt_board *board, u32 cmd)
{
	struct mt_knobs *knobs = &board->knobs;
	u32 delay_ms = READ_ONCE(knobs->delay_ms);

	if (delay_ms && selected(knobs->delay_ioctl, cmd))
		wait_event_killable_timeout(knobs->delay_wait,
					    READ_ONCE(board->gone) || !READ_ONCE(knobs->delay_ms),
					    msecs_to_jiffies(delay_ms));
}

static long run_call(const struct mt_call *call, long gone_error)
{
	/* These may wait for ever, and do not touch the graph. */
	if (call->cmd == VIDIOC_DQBUF || call->cmd == VIDIOC_DQEVENT)
		return READ_ONCE(call->board->gone) ? gone_error : mt_run_with_quirks(call);

	guard(rwsem_read)(&call->board->gate);
	return call->board->gone ? gone_error : mt_run_with_quirks(call);
}

static long intercept(const struct mt_call *call, long gone_error)
{
	struct mt_knobs *knobs = &call->board->knobs;
	long result = begin_call(knobs, call->cmd, sets_active_state(call));

	delay_call(call->board, call->cmd);
	if (!result)
		result = run_call(call, gone_error);
	end_call(knobs, call->cmd, result);
	return result;
}

void mt_close_gate(struct mt_board *board)
{
	down_write(&board->gate);
	WRITE_ONCE(board->gone, true);
	up_write(&board->gate);
	wake_up_all(&board->knobs.delay_wait);
}

static struct mt_board *board_of_node(struct file *file)
{
	return mt_board_of(video_devdata(file)->v4l2_dev);
}

long mt_video_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	const struct mt_call call = {
		.board = board_of_node(file),
		.file = file,
		.cmd = cmd,
		.arg = (void __user *)arg,
		.core_ioctl = video_ioctl2,
	};

	return intercept(&call, -ENODEV);
}

static long subdev_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	const struct mt_call call = {
		.board = board_of_node(file),
		.file = file,
		.subdev_fh = to_v4l2_subdev_fh(file->private_data),
		.cmd = cmd,
		.arg = (void __user *)arg,
		.core_ioctl = core_subdev_fops->unlocked_ioctl,
	};

	return intercept(&call, -ENODEV);
}

static int subdev_open(struct file *file)
{
	struct mt_board *board = board_of_node(file);

	guard(rwsem_read)(&board->gate);
	return board->gone ? -ENODEV : core_subdev_fops->open(file);
}

static int subdev_release(struct file *file)
{
	return core_subdev_fops->release(file);
}

static __poll_t subdev_poll(struct file *file, poll_table *wait)
{
	return core_subdev_fops->poll(file, wait);
}

static const struct v4l2_file_operations subdev_fops = {
	.owner = THIS_MODULE,
	.open = subdev_open,
	.release = subdev_release,
	.poll = subdev_poll,
	.unlocked_ioctl = subdev_ioctl,
};

void mt_intercept_subdev_node(struct video_device *vdev)
{
	core_subdev_fops = vdev->fops;
	/* Whoever sees our operations must see the core's too. */
	smp_store_release(&vdev->fops, &subdev_fops);
}

static struct mt_board *get_board(struct media_devnode *devnode)
{
	struct mt_board *board;

	guard(mutex)(&media_dev_lock);
	if (!devnode->media_dev)
		return NULL;
	board = container_of(devnode->media_dev, struct mt_board, mdev);
	v4l2_device_get(&board->v4l2_dev);
	return board;
}

/* A media node that has gone answers EIO, where the others answer ENODEV. */
static long media_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	const struct mt_call call = {
		.board = get_board(media_devnode_data(file)),
		.file = file,
		.cmd = cmd,
		.arg = (void __user *)arg,
		.core_ioctl = core_media_fops->ioctl,
	};
	long result;

	if (!call.board)
		return -EIO;
	result = intercept(&call, -EIO);
	v4l2_device_put(&call.board->v4l2_dev);
	return result;
}

/* The core does nothing on open and release. */
static const struct media_file_operations media_fops = {
	.owner = THIS_MODULE,
	.ioctl = media_ioctl,
};

void mt_intercept_media_node(struct mt_board *board)
{
	core_media_fops = board->mdev.devnode->fops;
	/* Whoever sees our operations must see the core's too. */
	smp_store_release(&board->mdev.devnode->fops, &media_fops);
}

void mt_unregister_media_node(struct mt_board *board)
{
	guard(mutex)(&media_dev_lock);
	media_device_unregister(&board->mdev);
}
