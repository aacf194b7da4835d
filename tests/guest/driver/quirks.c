// SPDX-License-Identifier: MIT OR GPL-2.0
/*
 * Older kernels and faulty drivers, imitated by editing an ioctl's argument in
 * the caller's memory before or after the real core has handled it.
 */

#include <linux/mm.h>
#include <linux/mman.h>
#include <linux/uaccess.h>
#include <linux/version.h>

#include "mediad-test.h"

static long run(const struct mt_call *call)
{
	return call->core_ioctl(call->file, call->cmd, (unsigned long)call->arg);
}

static long device_info(const struct mt_call *call)
{
	struct media_device_info __user *info = call->arg;
	u32 version = call->board->knobs.media_version;
	long ret = run(call);

	return ret || !version ? ret : put_user(version, &info->media_version);
}

/* The core cuts a long name to leave room for a NUL. Repeat the last letter over that. */
static long fill_name(char __user *name, size_t size)
{
	char last;

	if (strnlen_user(name, size) != size)
		return 0;
	return get_user(last, &name[size - 2]) ?: put_user(last, &name[size - 1]);
}

static long enum_entities(const struct mt_call *call)
{
	struct media_entity_desc __user *entity = call->arg;

	return run(call) ?: fill_name(entity->name, sizeof(entity->name));
}

static long get_topology(const struct mt_call *call)
{
	u32 version = call->board->knobs.media_version;
	bool old = version && version < KERNEL_VERSION(4, 19, 0);
	struct media_v2_entity __user *entities;
	struct media_v2_pad __user *pads;
	struct media_v2_topology topology;
	long ret = run(call);

	if (ret)
		return ret;
	if (copy_from_user(&topology, call->arg, sizeof(topology)))
		return -EFAULT;

	entities = u64_to_user_ptr(topology.ptr_entities);
	for (u32 i = 0; !ret && entities && i < topology.num_entities; i++) {
		ret = fill_name(entities[i].name, sizeof(entities[i].name));
		if (!ret && old)
			ret = put_user(0, &entities[i].flags);
	}
	pads = u64_to_user_ptr(topology.ptr_pads);
	for (u32 i = 0; !ret && old && pads && i < topology.num_pads; i++)
		ret = put_user(0, &pads[i].index);
	return ret;
}

static long set_client_cap(const struct mt_call *call)
{
	struct v4l2_subdev_client_capability __user *cap = call->arg;
	u64 wish;

	return get_user(wish, &cap->capabilities) ?:
	       put_user(wish & call->board->knobs.client_caps, &cap->capabilities) ?:
	       run(call);
}

/* The core only reads user memory, so today's structure goes in a page mapped for the call. */
static long run_new_routing(const struct mt_call *call, unsigned int cmd,
			    struct v4l2_subdev_routing *routing)
{
	unsigned long page = vm_mmap(NULL, 0, PAGE_SIZE, PROT_READ | PROT_WRITE,
				     MAP_PRIVATE | MAP_ANONYMOUS, 0);
	long ret = -EFAULT;

	if (IS_ERR_VALUE(page))
		return page;
	if (!copy_to_user((void __user *)page, routing, sizeof(*routing)))
		ret = call->core_ioctl(call->file, cmd, page);
	if (copy_from_user(routing, (void __user *)page, sizeof(*routing)))
		ret = -EFAULT;
	vm_munmap(page, PAGE_SIZE);
	return ret;
}

/* Until Linux 6.9, num_routes was the array's length on the way in. */
static long old_routing(const struct mt_call *call)
{
	struct mt_old_routing __user *user = call->arg;
	bool set = call->cmd == MT_OLD_S_ROUTING;
	struct v4l2_subdev_routing routing;
	struct mt_old_routing old;

	if (copy_from_user(&old, user, sizeof(old)))
		return -EFAULT;
	routing = (struct v4l2_subdev_routing){
		.which = old.which,
		.len_routes = old.num_routes,
		.routes = old.routes,
		.num_routes = set ? old.num_routes : 0,
	};
	if (set)
		return run_new_routing(call, VIDIOC_SUBDEV_S_ROUTING, &routing);

	return run_new_routing(call, VIDIOC_SUBDEV_G_ROUTING, &routing) ?:
	       put_user(routing.num_routes, &user->num_routes) ?:
	       routing.num_routes > old.num_routes ? -ENOSPC : 0;
}

static long run_once(const struct mt_call *call)
{
	bool old = call->board->knobs.old_routing;

	switch (call->cmd) {
	case MEDIA_IOC_DEVICE_INFO:
		return device_info(call);
	case MEDIA_IOC_ENUM_ENTITIES:
		return enum_entities(call);
	case MEDIA_IOC_G_TOPOLOGY:
		return get_topology(call);
	case VIDIOC_SUBDEV_S_CLIENT_CAP:
		return set_client_cap(call);
	case VIDIOC_SUBDEV_G_ROUTING:
	case VIDIOC_SUBDEV_S_ROUTING:
		return old ? -ENOTTY : run(call);
	case MT_OLD_G_ROUTING:
	case MT_OLD_S_ROUTING:
		return old ? old_routing(call) : -ENOTTY;
	default:
		return run(call);
	}
}

static long run_from_index_0(const struct mt_call *call, size_t index_offset)
{
	u32 __user *index = call->arg + index_offset;
	u32 wanted;

	return get_user(wanted, index) ?: put_user(0, index) ?: run_once(call) ?:
	       put_user(wanted, index);
}

/* Answers an enumeration that has just ended with its first item. */
static long start_over(const struct mt_call *call)
{
	u32 __user *id = call->arg;

	switch (call->cmd) {
	case MEDIA_IOC_ENUM_ENTITIES:
		return put_user(MEDIA_ENT_ID_FLAG_NEXT, id) ?: run_once(call);
	case VIDIOC_QUERYCTRL:
	case VIDIOC_QUERY_EXT_CTRL:
		return put_user(V4L2_CTRL_FLAG_NEXT_CTRL, id) ?: run_once(call);
	case VIDIOC_SUBDEV_ENUM_MBUS_CODE:
		return run_from_index_0(call, offsetof(struct v4l2_subdev_mbus_code_enum, index));
	case VIDIOC_SUBDEV_ENUM_FRAME_SIZE:
	case VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL:
	case VIDIOC_SUBDEV_ENUM_DV_TIMINGS:
	case VIDIOC_SUBDEV_ENUMSTD:
	case VIDIOC_ENUM_FMT:
	case VIDIOC_ENUM_FRAMESIZES:
		return run_from_index_0(call, 0);
	default:
		return -EINVAL;
	}
}

long mt_run_with_quirks(const struct mt_call *call)
{
	long ret = run_once(call);

	return ret == -EINVAL && call->cmd == call->board->knobs.endless ? start_over(call) : ret;
}
