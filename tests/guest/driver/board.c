// SPDX-License-Identifier: MIT OR GPL-2.0
/* The module, its platform devices, and the graph of each board. */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#include "mediad-test.h"

#define MAX_INSTANCES 4

enum { BUS_INFO_OWN, BUS_INFO_SHARED, BUS_INFO_EMPTY };

static unsigned int instances = 1;
module_param(instances, uint, 0444);
MODULE_PARM_DESC(instances, "Number of boards, up to 4");

static unsigned int bus_info;
module_param(bus_info, uint, 0644);
MODULE_PARM_DESC(bus_info, "0: each board has its own, 1: all the same, 2: empty");

static unsigned int i2c_bus = 4;
module_param(i2c_bus, uint, 0644);
MODULE_PARM_DESC(i2c_bus, "Bus number in entity names");

static unsigned int node_delay_ms;
module_param(node_delay_ms, uint, 0644);
MODULE_PARM_DESC(node_delay_ms, "Create sub-device nodes this long after the media node");

static bool defer_sensor;
module_param(defer_sensor, bool, 0644);
MODULE_PARM_DESC(defer_sensor, "Leave sensor-b out until the knob 'complete' is written");

static bool odd_names;
module_param(odd_names, bool, 0644);
MODULE_PARM_DESC(odd_names, "One entity name that is not UTF-8, and one that fills its field");

static const struct {
	enum mt_id id;
	int (*add)(struct mt_board *board, enum mt_id id);
} early_entities[] = {
	{ MT_SENSOR_A,		mt_sensor_add },
	{ MT_LENS,		mt_lens_add },
	{ MT_HDMI,		mt_hdmi_add },
	{ MT_DECODER,		mt_decoder_add },
	{ MT_MUX,		mt_mux_add },
	{ MT_SCALER,		mt_scaler_add },
	{ MT_BRIDGE,		mt_bridge_add },
	{ MT_CAPTURE_0,		mt_capture_add },
	{ MT_CAPTURE_1,		mt_capture_add },
	{ MT_CAPTURE_SCALED,	mt_capture_add },
	{ MT_CAPTURE_FIXED,	mt_capture_add },
};

struct link {
	enum mt_id source;
	u16 source_pad;
	enum mt_id sink;
	u16 sink_pad;
	u32 flags;
};

#define LINK_ON		MEDIA_LNK_FL_ENABLED
#define LINK_FIXED	(MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE)

static const struct link early_links[] = {
	{ MT_SENSOR_A,	0, MT_MUX,		0, LINK_FIXED },
	{ MT_HDMI,	0, MT_MUX,		2, 0 },
	{ MT_HDMI,	0, MT_SCALER,		0, LINK_ON },
	{ MT_DECODER,	0, MT_MUX,		2, 0 },
	{ MT_DECODER,	0, MT_CAPTURE_1,	0, 0 },
	{ MT_MUX,	3, MT_CAPTURE_0,	0, LINK_ON },
	{ MT_MUX,	3, MT_SCALER,		0, 0 },
	{ MT_MUX,	4, MT_CAPTURE_1,	0, LINK_ON },
	{ MT_MUX,	4, MT_SCALER,		0, 0 },
	{ MT_SCALER,	1, MT_CAPTURE_SCALED,	0, LINK_FIXED },
	{ MT_SCALER,	1, MT_BRIDGE,		0, MEDIA_LNK_FL_DYNAMIC },
	{ MT_BRIDGE,	1, MT_CAPTURE_FIXED,	0, LINK_FIXED },
};

static const struct link sensor_b_link = { MT_SENSOR_B, 0, MT_MUX, 1, LINK_ON };

static int add_link(struct mt_board *board, const struct link *link)
{
	guard(mutex)(&board->mdev.graph_mutex);
	return media_create_pad_link(board->entities[link->source], link->source_pad,
				     board->entities[link->sink], link->sink_pad, link->flags);
}

static int add_sensor_b(struct mt_board *board)
{
	if (board->entities[MT_SENSOR_B])
		return 0;
	return mt_sensor_add(board, MT_SENSOR_B) ?: add_link(board, &sensor_b_link);
}

static int build_graph(struct mt_board *board)
{
	int i, ret = 0;

	guard(mutex)(&board->late_lock);
	for (i = 0; !ret && i < ARRAY_SIZE(early_entities); i++)
		ret = early_entities[i].add(board, early_entities[i].id);
	for (i = 0; !ret && i < ARRAY_SIZE(early_links); i++)
		ret = add_link(board, &early_links[i]);
	if (ret)
		return ret;

	ret = PTR_ERR_OR_ZERO(media_create_ancillary_link(board->entities[MT_SENSOR_A],
							  board->entities[MT_LENS]));
	return ret || defer_sensor ? ret : add_sensor_b(board);
}

/* One at a time, because the core makes all the nodes of one call read-only, or none. */
static int add_subdev_nodes(struct mt_board *board)
{
	guard(mutex)(&board->late_lock);
	for (int id = 0; id < MT_NUM_SUBDEVS; id++) {
		struct v4l2_subdev *sd = media_entity_to_v4l2_subdev(board->entities[id]);
		int ret;

		if (!sd || sd->devnode)
			continue;
		sd->flags |= V4L2_SUBDEV_FL_HAS_DEVNODE;
		ret = __v4l2_device_register_subdev_nodes(&board->v4l2_dev, id == MT_BRIDGE);
		if (ret)
			return ret;
		mt_intercept_subdev_node(sd->devnode);
	}
	return 0;
}

static void add_late_nodes(struct work_struct *work)
{
	struct mt_board *board = container_of(work, struct mt_board, late_nodes.work);
	int ret = add_subdev_nodes(board);

	if (ret)
		dev_err(board->mdev.dev, "cannot create sub-device nodes: %d\n", ret);
}

int mt_board_complete(struct mt_board *board)
{
	int ret;

	mutex_lock(&board->late_lock);
	ret = add_sensor_b(board);
	mutex_unlock(&board->late_lock);
	return ret ?: add_subdev_nodes(board);
}

void mt_board_streaming_changed(struct mt_board *board)
{
	guard(mutex)(&board->late_lock);
	for (int id = MT_SENSOR_A; id <= MT_SENSOR_B; id++)
		if (board->entities[id])
			mt_sensor_streaming_changed(mt_subdev_of(board->entities[id]));
}

/* Runs once the board is unbound and its last node is closed. */
static void release_board(struct v4l2_device *v4l2_dev)
{
	struct mt_board *board = mt_board_of(v4l2_dev);

	for (int id = 0; id < MT_NUM_SUBDEVS; id++)
		if (board->entities[id])
			mt_subdev_free(mt_subdev_of(board->entities[id]));
	media_device_cleanup(&board->mdev);
	kfree(board);
}

static void for_each_capture(struct mt_board *board, void (*action)(struct media_entity *))
{
	for (int id = MT_CAPTURE_0; id < MT_NUM_ENTITIES; id++)
		if (board->entities[id])
			action(board->entities[id]);
}

/*
 * Pipelines must stop while the graph exists. The graph must go before the
 * nodes do, since closing an unregistered node edits it without its lock.
 */
static void board_remove(struct platform_device *pdev)
{
	struct mt_board *board = platform_get_drvdata(pdev);

	debugfs_remove(board->debugfs);
	cancel_delayed_work_sync(&board->late_nodes);
	mt_close_gate(board);
	for_each_capture(board, mt_capture_stop);
	mt_unregister_media_node(board);
	for_each_capture(board, mt_capture_unregister);
	v4l2_device_unregister(&board->v4l2_dev);
	v4l2_device_put(&board->v4l2_dev);
}

static void init_media_device(struct media_device *mdev, struct device *dev)
{
	mdev->dev = dev;
	strscpy(mdev->model, "mediad test board");
	media_device_init(mdev);

	/* Afterwards, because the core fills in an empty one. */
	if (bus_info == BUS_INFO_SHARED)
		strscpy_pad(mdev->bus_info, "platform:" MT_NAME);
	else if (bus_info == BUS_INFO_EMPTY)
		strscpy_pad(mdev->bus_info, "");
}

static int publish(struct mt_board *board)
{
	int ret = media_device_register(&board->mdev);

	if (ret)
		return ret;
	mt_intercept_media_node(board);
	if (!node_delay_ms)
		return add_subdev_nodes(board);
	schedule_delayed_work(&board->late_nodes, msecs_to_jiffies(node_delay_ms));
	return 0;
}

static int board_probe(struct platform_device *pdev)
{
	struct mt_board *board = kzalloc(sizeof(*board), GFP_KERNEL);
	int ret;

	if (!board)
		return -ENOMEM;
	board->i2c_bus = i2c_bus;
	board->odd_names = odd_names;
	mutex_init(&board->late_lock);
	init_rwsem(&board->gate);
	INIT_DELAYED_WORK(&board->late_nodes, add_late_nodes);
	init_media_device(&board->mdev, &pdev->dev);
	platform_set_drvdata(pdev, board);

	board->v4l2_dev.mdev = &board->mdev;
	board->v4l2_dev.release = release_board;
	ret = v4l2_device_register(&pdev->dev, &board->v4l2_dev);
	if (ret) {
		release_board(&board->v4l2_dev);
		return ret;
	}

	mt_knobs_init(board);
	ret = build_graph(board) ?: publish(board);
	if (ret)
		board_remove(pdev);
	return ret;
}

static struct platform_driver board_driver = {
	.probe = board_probe,
	.remove = board_remove,
	.driver.name = MT_NAME,
};

static struct platform_device *devices[MAX_INSTANCES];

static void unregister_all(void)
{
	for (int i = 0; i < instances; i++)
		platform_device_unregister(devices[i]);
	platform_driver_unregister(&board_driver);
}

static int __init mediad_test_init(void)
{
	int ret;

	if (instances < 1 || instances > MAX_INSTANCES) {
		pr_err(MT_NAME ": instances must be 1 to %d\n", MAX_INSTANCES);
		return -EINVAL;
	}
	ret = platform_driver_register(&board_driver);
	if (ret)
		return ret;

	for (int i = 0; i < instances; i++) {
		devices[i] = platform_device_register_simple(MT_NAME, i, NULL, 0);
		if (IS_ERR(devices[i])) {
			unregister_all();
			return PTR_ERR(devices[i]);
		}
	}
	return 0;
}
module_init(mediad_test_init);

static void __exit mediad_test_exit(void)
{
	unregister_all();
}
module_exit(mediad_test_exit);

MODULE_DESCRIPTION("Virtual camera board for testing mediad");
MODULE_LICENSE("Dual MIT/GPL");
