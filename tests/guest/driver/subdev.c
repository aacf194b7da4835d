// SPDX-License-Identifier: MIT OR GPL-2.0
/* What all sub-devices share: their life cycle and their events. */

#include <media/v4l2-event.h>

#include "mediad-test.h"

static const struct media_entity_operations plain_entity_ops = {
	.link_validate = v4l2_subdev_link_validate,
};

static const struct media_entity_operations routing_entity_ops = {
	.link_validate = v4l2_subdev_link_validate,
	.has_pad_interdep = v4l2_subdev_has_pad_interdep,
};

/* Returns type->size zeroed bytes that start with a struct mt_subdev, or NULL. */
void *mt_subdev_alloc(const struct mt_subdev_type *type, const char *name, ...)
{
	struct mt_subdev *subdev = kzalloc(type->size, GFP_KERNEL);
	struct v4l2_subdev *sd;
	va_list args;

	if (!subdev)
		return NULL;

	sd = &subdev->sd;
	v4l2_subdev_init(sd, type->ops);
	va_start(args, name);
	vsnprintf(subdev->long_name, sizeof(subdev->long_name), name, args);
	va_end(args);
	strscpy(sd->name, subdev->long_name);
	sd->flags = type->flags;
	sd->internal_ops = &type->internal_ops;
	sd->entity.name = subdev->long_name;
	sd->entity.function = type->function;
	sd->entity.num_pads = type->sinks + type->sources;
	sd->entity.ops = type->flags & V4L2_SUBDEV_FL_STREAMS ? &routing_entity_ops
							      : &plain_entity_ops;

	for (int i = 0; i < sd->entity.num_pads; i++)
		subdev->pads[i].flags = i < type->sinks ?
			MEDIA_PAD_FL_SINK | MEDIA_PAD_FL_MUST_CONNECT : MEDIA_PAD_FL_SOURCE;

	v4l2_ctrl_handler_init(&subdev->ctrls, 0);
	sd->state_lock = subdev->ctrls.lock;
	return subdev;
}

/* Hands the sub-device to the board, or frees it on failure. */
int mt_subdev_add(struct mt_board *board, enum mt_id id, struct mt_subdev *subdev)
{
	struct v4l2_subdev *sd = &subdev->sd;
	int ret;

	sd->dev = board->mdev.dev;
	if (!list_empty(&subdev->ctrls.ctrls))
		sd->ctrl_handler = &subdev->ctrls;

	ret = subdev->ctrls.error ?:
	      media_entity_pads_init(&sd->entity, sd->entity.num_pads, subdev->pads);
	if (!ret && sd->internal_ops->init_state)
		ret = v4l2_subdev_init_finalize(sd);
	if (!ret)
		ret = v4l2_device_register_subdev(&board->v4l2_dev, sd);

	if (ret)
		mt_subdev_free(subdev);
	else
		board->entities[id] = &sd->entity;
	return ret;
}

void mt_subdev_free(struct mt_subdev *subdev)
{
	v4l2_subdev_cleanup(&subdev->sd);
	v4l2_ctrl_handler_free(&subdev->ctrls);
	media_entity_cleanup(&subdev->sd.entity);
	kfree(subdev);
}

bool mt_subdev_busy(struct v4l2_subdev *sd, u32 which, u32 pad)
{
	return which == V4L2_SUBDEV_FORMAT_ACTIVE && media_pad_is_streaming(&sd->entity.pads[pad]);
}

void mt_subdev_source_changed(struct v4l2_subdev *sd)
{
	static const struct v4l2_event event = {
		.type = V4L2_EVENT_SOURCE_CHANGE,
		.u.src_change.changes = V4L2_EVENT_SRC_CH_RESOLUTION,
	};

	/* The lock keeps out a node that is only half registered. */
	guard(mutex)(&mt_board_of(sd->v4l2_dev)->late_lock);
	v4l2_subdev_notify_event(sd, &event);
}

const struct v4l2_subdev_core_ops mt_control_event_ops = {
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

const struct v4l2_subdev_core_ops mt_source_event_ops = {
	.subscribe_event = v4l2_src_change_event_subdev_subscribe,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};
