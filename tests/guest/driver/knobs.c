// SPDX-License-Identifier: MIT OR GPL-2.0
/* The debugfs files through which tests steer a board. intercept.c and quirks.c obey them. */

#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include "mediad-test.h"

bool mt_ioctl_set_has(const struct mt_ioctl_set *set, u32 cmd)
{
	for (int i = 0; i < set->count; i++)
		if (set->cmds[i] == cmd)
			return true;
	return false;
}

/* Returns false if the set is full. */
bool mt_ioctl_set_add(struct mt_ioctl_set *set, u32 cmd)
{
	if (mt_ioctl_set_has(set, cmd))
		return true;
	if (set->count == ARRAY_SIZE(set->cmds))
		return false;
	set->cmds[set->count++] = cmd;
	return true;
}

static int delay_knob_set(void *data, u64 value)
{
	struct mt_knobs *knobs = data;

	WRITE_ONCE(knobs->delay_ms, value);
	wake_up_all(&knobs->delay_wait);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(delay_knob, NULL, delay_knob_set, "%llu\n");

static int refuse_knob_set(void *data, u64 cmd)
{
	struct mt_knobs *knobs = data;

	guard(spinlock)(&knobs->lock);
	if (cmd)
		return mt_ioctl_set_add(&knobs->refuse, cmd) ? 0 : -ENOSPC;
	knobs->refuse.count = 0;
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(refuse_knob, NULL, refuse_knob_set, "%llu\n");

static int complete_knob_set(void *board, u64 value)
{
	return mt_board_complete(board);
}
DEFINE_DEBUGFS_ATTRIBUTE(complete_knob, NULL, complete_knob_set, "%llu\n");

static int succeeded_show(struct seq_file *file, void *unused)
{
	struct mt_knobs *knobs = file->private;

	guard(spinlock)(&knobs->lock);
	for (int i = 0; i < knobs->succeeded.count; i++)
		seq_printf(file, "%#x\n", knobs->succeeded.cmds[i]);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(succeeded);

void mt_knobs_init(struct mt_board *board)
{
	struct dentry *dir = debugfs_create_dir(dev_name(board->mdev.dev), NULL);
	struct mt_knobs *knobs = &board->knobs;

	board->debugfs = dir;
	spin_lock_init(&knobs->lock);
	init_waitqueue_head(&knobs->delay_wait);
	knobs->fail_errno = EIO;
	knobs->client_caps = U32_MAX;

	debugfs_create_u32("calls", 0600, dir, &knobs->calls);
	debugfs_create_u32("sets", 0600, dir, &knobs->sets);
	debugfs_create_u32("in_flight", 0400, dir, &knobs->in_flight);
	debugfs_create_u32("max_in_flight", 0600, dir, &knobs->max_in_flight);
	debugfs_create_file("succeeded", 0400, dir, knobs, &succeeded_fops);

	debugfs_create_file_unsafe("delay_ms", 0200, dir, knobs, &delay_knob);
	debugfs_create_x32("delay_ioctl", 0600, dir, &knobs->delay_ioctl);
	debugfs_create_u32("fail_nth", 0600, dir, &knobs->fail_nth);
	debugfs_create_x32("fail_ioctl", 0600, dir, &knobs->fail_ioctl);
	debugfs_create_u32("fail_errno", 0600, dir, &knobs->fail_errno);
	debugfs_create_u32("fail_forever", 0600, dir, &knobs->fail_forever);
	debugfs_create_file_unsafe("refuse", 0200, dir, knobs, &refuse_knob);

	debugfs_create_x32("media_version", 0600, dir, &knobs->media_version);
	debugfs_create_x32("client_caps", 0600, dir, &knobs->client_caps);
	debugfs_create_u32("old_routing", 0600, dir, &knobs->old_routing);
	debugfs_create_x32("endless", 0600, dir, &knobs->endless);
	debugfs_create_file_unsafe("complete", 0200, dir, board, &complete_knob);
}
